## Splits SIZE texts into words, lists each word's places in a table, and keeps the last 100 tables.
import std/[os, strutils, tables]

proc text(number: int): string =
  for place in 0 ..< 1000:
    result.add "word" & $((number * 7919 + place * place) mod 401) & " "

proc main(texts: int) =
  var kept = newSeq[TableRef[string, seq[int]]](100)
  var sum = 0
  for number in 0 ..< texts:
    let places = newTable[string, seq[int]]()
    let words = text(number).splitWhitespace
    for place, word in words: places.mgetOrPut(word.toUpperAscii, @[]).add place
    kept[number mod kept.len] = places
    for word, list in kept[number div 2 mod kept.len]: sum += word.len * list[^1]
  echo "digest ", sum

main(paramStr(1).parseInt)
