# Fibers on several threads pass cells round, while every thread allocates.
class Cell
  getter value : Int32
  getter rest : Cell?

  def initialize(@value, @rest = nil)
  end

  def sum : Int64
    total, cell = 0_i64, self
    while cell
      total += cell.value
      cell = cell.rest
    end
    total
  end
end

results = Channel(Cell).new(4)
200.times do |i|
  spawn do
    list = Cell.new(i)
    100.times do |j|
      list = Cell.new(j, list)
      20.times { |k| "garbage #{k}" }
      Fiber.yield
    end
    results.send(list)
  end
end
puts (0...200).sum { results.receive.sum }
