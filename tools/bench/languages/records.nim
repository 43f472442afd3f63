## Writes SIZE lists of records as JSON, parses them again, and keeps the last 100.
import std/[json, os, strutils]

proc records(number: int): JsonNode =
  result = newJArray()
  for id in 0 ..< 200:
    result.add %*{"id": id, "name": "item " & $(id * number), "tags": ["new", $number]}

proc main(lists: int) =
  var kept = newSeq[JsonNode](100)
  var sum = 0
  for number in 0 ..< lists:
    kept[number mod kept.len] = parseJson($records(number))
    for record in kept[number div 2 mod kept.len]:
      sum += record["id"].getInt + record["name"].getStr.len + record["tags"][1].getStr.len
  echo "digest ", sum

main(paramStr(1).parseInt)
