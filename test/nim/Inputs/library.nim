## Keeps young objects in old tables, sequences, closures and strings, on two threads, and prints
## sums that a lost object would change.
import std/[json, sequtils, strutils, tables]

type
  Book = ref object
    title: string
    pages: seq[int]
    next: Book
  Missing = object of CatchableError
    book: Book

proc newBook(number: int, next: Book = nil): Book =
  Book(title: "book " & $number, pages: toSeq(0 .. number mod 7), next: next)

proc weight(book: Book): int =
  if book != nil:
    result = book.title.split[1].parseInt + book.pages.len + book.next.weight

proc shelves(): int =
  var shelf = initTable[string, Book]()
  for number in 0 ..< 20_000:
    let place = "shelf " & $(number mod 500)
    let last = shelf.getOrDefault(place)
    if last != nil: last.next = newBook(number + 1)
    shelf[place] = newBook(number, last)
  for book in shelf.values: result += book.weight

proc borrower(number: int): proc(): int =
  var book = newBook(number)
  result = proc(): int =
    book = newBook(book.weight mod 1000)
    book.weight

proc closures(): int =
  let borrowers = toSeq(0 ..< 500).map(borrower)
  for round in 0 ..< 20:
    for borrow in borrowers: result += borrow()

proc exceptions(): int =
  for number in 0 ..< 2000:
    try:
      raise (ref Missing)(book: newBook(number))
    except Missing as missing:
      result += newBook(1, missing.book).weight

proc catalogue(): int =
  let books = newJArray()
  for number in 0 ..< 2000: books.add(%*{"title": newBook(number).title, "tags": [number, 1]})
  for book in parseJson($books): result += book["title"].getStr.len + book["tags"][0].getInt

when compileOption("threads"):
  var other: Thread[void]
  createThread(other, proc() {.thread.} = doAssert shelves() == shelves())

echo shelves(), " ", closures(), " ", exceptions(), " ", catalogue()

when compileOption("threads"):
  joinThread(other)
