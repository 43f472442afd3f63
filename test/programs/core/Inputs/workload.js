// Allocates in most of the ways that the interpreter can, and prints a digest of each round.
var seed = 1, cache = {}, history = [];

function random(limit) { return (seed = seed * 16807 % 2147483647) % limit; }

function digest(text) {
  for (var hash = 0, i = 0; i < text.length; i++) hash = (hash * 31 + text.charCodeAt(i)) % 1000003;
  return hash;
}

function tree(depth) { return depth ? {left: tree(depth - 1), right: tree(depth - 1)} : {}; }
function size(node) { return node.left ? 1 + size(node.left) + size(node.right) : 1; }

function counter(start) { return function () { return start++; }; }

function records(count) {
  for (var list = []; count--;) list.push({id: random(1e6), tags: ['t' + random(50), [count]]});
  return list.sort(function (a, b) { return a.id - b.id; });
}

// Duktape unwinds with longjmp.
function unwind(depth) {
  if (!depth) throw new Error('bottom ' + random(100));
  return [depth, unwind(depth - 1)];
}

for (var round = 0; round < rounds; round++) {
  var text = JSON.stringify(JSON.parse(JSON.stringify(records(150))));
  var words = text.replace(/t(\d+)/g, function (all, n) { return n * 2; }).split(',');
  for (var i = 0; i < 300; i++) cache['key' + random(4000)] = {next: counter(i), word: words[i]};
  for (i = 0; i < 100; i++) delete cache['key' + random(4000)];
  history.splice(random(history.length + 1), history.length > 20 ? 1 : 0, tree(8));
  try { unwind(20); } catch (error) { words.push(error.message); }
  var sum = 0;
  for (var key in cache) sum += cache[key].next() + cache[key].word.length;
  print([round, digest(words.join()), sum, size(history[random(history.length)])].join(' '));
}
print('done');
