# Uses much of the standard library, and prints what it computes.
require "big"
require "json"
require "weak_ref"
require "xml"

class Cell
  getter value : Int32

  def initialize(@value)
  end
end

def churn(count)
  count.times { |i| "garbage #{i}" }
end

# Each fiber has the only reference to its cell, on a stack that is not running.
def fibers(count)
  start, results = Channel(Nil).new, Channel(Cell).new(16)
  count.times do |i|
    spawn do
      mine = Cell.new(i)
      start.receive?
      churn(3)
      results.send(Cell.new(mine.value + 1))
    end
  end
  Fiber.yield
  churn(100_000)
  GC.collect
  start.close
  (0...count).sum(0_i64) { results.receive.value }
end

def pipeline
  first = last = Channel(Array(Cell)).new
  8.times do |stage|
    from, to = last, Channel(Array(Cell)).new
    spawn { loop { to.send(from.receive << Cell.new(stage)) } }
    last = to
  end
  (0...2000).sum { |i| first.send([Cell.new(i)]); last.receive.sum(&.value) }
end

class Failure < Exception
  getter cell : Cell

  def initialize(@cell)
    super("failure #{cell.value}")
  end
end

def exceptions
  (0...300).sum do |i|
    raise Failure.new(Cell.new(i))
  rescue failure : Failure
    churn(50)
    failure.cell.value + failure.to_s.size
  end
end

def json
  text = (0...3000).map { |i| {id: i, tags: ["a#{i}", "b"]} }.to_json
  JSON.parse(text).as_a.sum { |item| item["id"].as_i + item["tags"][0].as_s.size }
end

# libxml2 and GMP allocate from the collector, and have no barriers.
def xml
  document = XML.parse("<all>#{(0...3000).join { |i| %(<item id="#{i}">text #{i}</item>) }}</all>")
  churn(20_000)
  document.xpath_nodes("//item").sum { |node| node["id"].to_i + node.content.size }
end

def big_integers
  factorials = (1..600).accumulate(1.to_big_i) { |product, i| churn(20); product * i }
  factorials.sum % 1_000_000_007
end

def regular_expressions
  (0...3000).sum { |i| "key#{i}=#{i * 7};".match(/(\w+)=(\d+)/).not_nil![2].to_i }
end

# The union's words are also read as an Int32, which invites LLVM to cut the reference in two.
@[NoInline]
def through_union(i, as_cell)
  either = as_cell ? Cell.new(i) : i
  churn(20)
  GC.collect if i % 100 == 0
  either.is_a?(Cell) ? either.value : either
end

record Wide, small : Int32, large : Int128, cell : Cell

# LLVM's layout of these has changed since Crystal's version.
def wide_integers
  tuples = Array.new(10) { |i| {i, i.to_i128 << 70} }
  records = Array.new(10) { |i| Wide.new(i, i.to_i128 * 3, Cell.new(i)).as(Wide | Int32) }
  tuples.dup.sum { |small, large| large + small } +
    records.dup.sum(0.to_i128) { |it| it.is_a?(Wide) ? it.large + it.small + it.cell.value : it }
end

def weak_references
  references = Array.new(200) { |i| WeakRef.new(Cell.new(i)) }
  3.times { GC.collect }
  references.count(&.value) < 20
end

puts fibers(10_000), pipeline, exceptions, json, xml, big_integers, regular_expressions
puts (0...1000).sum { |i| through_union(i, ARGV.empty? || i.odd?) }
puts wide_integers, weak_references, GC.prof_stats.gc_no > 0, GC.stats.heap_size > 0
