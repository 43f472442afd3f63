# Writes SIZE lists of records as JSON, parses and groups them, and keeps the last 100.
require "json"

KEPT = 100

kept = Array.new(KEPT) { {} of Int32 => Array(JSON::Any) }
sum = 0_i64
ARGV[0].to_i.times do |number|
  text = Array.new(200) { |id| {id: id, name: "item #{id * number}", tags: ["new", number.to_s]} }.to_json
  kept[number % KEPT] = JSON.parse(text).as_a.group_by { |record| record["id"].as_i % 16 }
  kept[number // 2 % KEPT].each do |group, records|
    sum += group * records.sum { |record| record["name"].as_s.size + record["tags"][1].as_s.size }
  end
end
puts "digest #{sum}"
