; A wrong option or combination is an error that names it and the valid ones.
; DEFINE: %{refuses} = refuses() { not %opt -passes="tricolor<$1>" -disable-output %s 2>&1 | grep -F "$2"; }; refuses
; RUN: %{refuses} barier=card "unknown option 'barier'; valid options: barrier, refs,"
; RUN: %{refuses} barrier=cards "invalid value 'cards' for option 'barrier'; valid values: card, dijkstra"
; RUN: %{refuses} barrier "invalid value '' for option 'barrier'"
; RUN: for size in 32 96 8192 -64 64k 18446744073709551680; do \
; RUN:   %{refuses} card-size=$size 'a power of two from 64 to 4096' || exit 1; done
; RUN: %{refuses} address-space=0 "option 'address-space'"
; RUN: %{refuses} 'refs=plain;moving=on' 'moving=on needs refs=typed'
; RUN: %{refuses} 'barrier=yuasa;moving=on' 'moving=on needs barrier=card'
; RUN: %{refuses} 'refs=plain;roots=precise' 'roots=precise needs refs=typed'
; RUN: %{refuses} 'barrier=steele;cleaning=concurrent' 'cleaning=concurrent needs barrier=card'
; RUN: %{refuses} 'barrier=none;conditional=on' 'conditional=on needs barrier=card'
; RUN: %{refuses} held=on "option 'held' needs collector=foreign"
; RUN: %{refuses} collector=foreign 'needs exactly one of card-table and dirty-function'
; RUN: %{refuses} 'collector=foreign;card-table=t' 'card-table needs card-count'
; RUN: %{refuses} 'collector=foreign;card-table=' "option 'card-table' needs a symbol name"
; RUN: %{refuses} 'collector=foreign;dirty-function=f;held=on' 'need window=BYTES'
; RUN: %{refuses} 'collector=foreign;dirty-function=f;count=on' 'count=on needs collector=tricolor'
; RUN: %{refuses} 'collector=foreign;barrier=yuasa;shade-function=f' 'need safepoints=calls or held=on'
; RUN: %{refuses} 'collector=foreign;barrier=dijkstra;shade-function=f' 'root-scan=first'
; RUN: %{refuses} 'collector=foreign;barrier=dijkstra;safepoints=calls' 'needs shade-function'
; RUN: %{refuses} 'moving=on check=on' "options are separated by ';'"
; RUN: %{refuses} 'collector=foreign;shade-function=f' 'shade-function needs barrier=dijkstra'
; RUN: %{refuses} 'collector=foreign;dirty-function=f;marking-flag=m' 'marking-flag needs barrier='
; RUN: %{refuses} 'collector=foreign;barrier=yuasa;dirty-function=f' 'dirty-function needs barrier='
; RUN: %{refuses} 'collector=foreign;barrier=steele;card-table=t' 'card-table needs barrier=card'
; RUN: %{refuses} 'collector=foreign;dirty-function=f;card-count=64' 'card-count needs card-table'
; RUN: %{refuses} 'collector=foreign;dirty-function=variable' 'names a variable, not a function'
; RUN: %{refuses} 'collector=foreign;dirty-function=f' 'must have 2 parameters, but has 0'
; RUN: %{refuses} 'collector=foreign;card-table=f;card-count=64' 'names a function, not a variable'
; RUN: %{refuses} 'barrier=card>,tricolor<barrier=yuasa' "options 'barrier=card' cannot be mixed with options 'barrier=yuasa'"
; RUN: %opt -passes='tricolor<card-size=64;elide=off>,tricolor<card-size=4096;card-size=64>' -disable-output %s
;
; Switches take numbers, and commas separate options except within a list.
; DEFINE: %{takes} = takes() { %opt -passes='default<O0>' -tricolor-options="$1" -S %s; }; takes
; RUN: %{takes} 'refs=typed;moving=on;check=off' > %t.words
; RUN: %{takes} 'refs=typed,moving=1,check=0,' | grep tri_attach > %t.numbers
; RUN: grep tri_attach %t.words | diff - %t.numbers
; RUN: %{takes} 'collector=foreign,allocators=a,b,dirty-function=g,harmless=c,d;past-end=0' | grep -v tri_attach
; RUN: %{refuses} refs=1 "invalid value '1' for option 'refs'"
; RUN: %{refuses} past-end=2 "invalid value '2' for option 'past-end'"
; RUN: %{refuses} harmless= "option 'harmless' needs a list of names"
; RUN: %{takes} "harmless=$(printf %%04094d 0);harmless=a" | grep tri_attach
; RUN: %{refuses} "harmless=$(printf %%04094d 0);harmless=ab" 'of 1 to 4096 characters in all'

@variable = global i8 0

define void @f() {
  ret void
}
