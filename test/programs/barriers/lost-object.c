// The classic lost object: a black object gains the only reference to a white one, and the marker's
// own path to it is cut. Each barrier saves it, and without that barrier it is lost. verify=2 sees
// the barrier's invariant break before then.
//
// DEFINE: %{options} =
// DEFINE: %{invariant} =
// DEFINE: %{check} = %probed -O2 %{options} %s -o %t && %stepped %t && \
// DEFINE:   %probed -O2 %{options} -DOMIT_BARRIERS %s -o %t && \
// DEFINE:   env TRICOLOR_OPTIONS=verify=1,mode=incremental not --crash %run %t 2>&1 \
// DEFINE:     | FileCheck %s --check-prefix=LOST && \
// DEFINE:   env TRICOLOR_OPTIONS=verify=2,mode=incremental not --crash %run %t 2>&1 \
// DEFINE:     | FileCheck %s --check-prefix=BROKEN -DINVARIANT=%{invariant}
// LOST: tricolor: lost object 0x{{.*}} held by slot 0x
// BROKEN: tricolor: the [[INVARIANT]] invariant is broken
//
// REDEFINE: %{invariant} = weak
// REDEFINE: %{options} = --tri-barrier=card
// RUN: %{check}
// REDEFINE: %{options} = --tri-barrier=card --tri-cleaning=concurrent --tri-conditional=on
// RUN: %{check}
// REDEFINE: %{options} = --tri-barrier=rc
// RUN: %{check}
// REDEFINE: %{options} = --tri-barrier=hybrid
// RUN: %{check}
//
// REDEFINE: %{invariant} = strong
// REDEFINE: %{options} = --tri-barrier=dijkstra
// RUN: %{check}
// REDEFINE: %{options} = --tri-barrier=steele
// RUN: %{check}
//
// REDEFINE: %{invariant} = snapshot
// REDEFINE: %{options} = --tri-barrier=yuasa
// RUN: %{check}
#include "../core/Inputs/scene.h"

enum { SLOTS = 4, AT = 1 };

WRITER void copy(void **to, void **from) { to[AT] = from[AT]; }

int main(void) { play_in_mid_cycle(&(struct scene){"copy", copy, SLOTS, AT}); }
