# The same work as programs/trees.c.
class Node
  def initialize(@left : Node?, @right : Node?)
  end

  def self.build(depth : Int32) : Node
    depth == 0 ? new(nil, nil) : new(build(depth - 1), build(depth - 1))
  end

  def count : Int32
    1 + (@left.try(&.count) || 0) + (@right.try(&.count) || 0)
  end
end

deepest = ARGV[0].to_i
nodes = Node.build(deepest + 1).count.to_i64
lasting = Node.build(deepest)
4.step(to: deepest, by: 4) do |depth|
  (1 << (deepest - depth + 4)).times { nodes += Node.build(depth).count }
end
puts "#{nodes + lasting.count} nodes"
