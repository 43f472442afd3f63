// A wrong TRICOLOR_OPTIONS names the fault and the valid choices; spaces and case are forgiven.
// RUN: %tricc -O2 %s -o %t
// DEFINE: %{with} = with() { env TRICOLOR_OPTIONS="$1" %run %t; }; with
// DEFINE: %{refuses} = refuses() { not env TRICOLOR_OPTIONS="$1" %run %t 2>&1; }; refuses
// RUN: %{with} '' | FileCheck %s --check-prefix=ROOMY
// RUN: %{with} ' Verify = 1 ,, MODE=Stop , Max-Heap = 16m ,' | FileCheck %s --check-prefix=TIGHT
// RUN: %{with} 'max-heap=16384K' | FileCheck %s --check-prefix=TIGHT
// RUN: %{with} 'verify=on;max-heap=16m; stress=off' | FileCheck %s --check-prefix=TIGHT
// RUN: %{with} 'verify=OFF,stress=0;signal=pwr' | FileCheck %s --check-prefix=ROOMY
// RUN: %{with} 'max-heap=1g' | FileCheck %s --check-prefix=ROOMY
// RUN: rm -f '%t.Mixed Case' && %{with} 'STATS = %t.Mixed Case ' && test -s '%t.Mixed Case'
// ROOMY: allocated
// TIGHT: refused
//
// RUN: %{refuses} verfy=1 | FileCheck %s --check-prefix=NAME
// NAME: TRICOLOR_OPTIONS{{.*}}verfy{{.*}}verify{{.*}}max-heap
// RUN: %{refuses} mode=fast | FileCheck %s --check-prefix=CHOICE
// CHOICE: fast{{.*}}concurrent{{.*}}incremental{{.*}}stop
// RUN: for size in lots -1 12Q 1.5G 99999999999G 99999999999999999999 ''; do \
// RUN:   %{refuses} max-heap=$size | FileCheck %s --check-prefix=SIZE || exit 1; done
// SIZE: max-heap
// RUN: for option in verify verify=3 stress=x stress=-2 order= stats= \
// RUN:   signal=KILL signal=SEGV signal=32 signal=RTMIN+99 signal=0 signal=pwer; do \
// RUN:   %{refuses} $option | grep ${option/=*} || exit 1; done
// RUN: %{refuses} stress | FileCheck %s --check-prefix=BARE
// BARE: stress needs a value{{.*}}number of allocations
// RUN: %{refuses} stats=%t.missing/file | FileCheck %s --check-prefix=PATH
// PATH: .missing/file{{.*}}No such file or directory
#include "Inputs/support.h"

int main(void) {
  puts(tri_alloc_leaf(32 * MIB) ? "allocated" : "refused");
  return 0;
}
