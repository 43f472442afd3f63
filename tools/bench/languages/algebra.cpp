// Differentiates SIZE random formulas three times each, through virtual calls, and keeps the last
// 200 results.
#include "containers.h"

enum { DEPTH = 5, ORDER = 3, KEPT = 200 };

struct Formula : gc {
  virtual const Formula *derivative() const = 0;
  virtual uint64_t at(uint64_t x) const = 0;
};

struct Constant final : Formula {
  uint64_t value;
  explicit Constant(uint64_t value) : value(value) {}
  const Formula *derivative() const override { return new Constant(0); }
  uint64_t at(uint64_t /*x*/) const override { return value; }
};

struct Variable final : Formula {
  const Formula *derivative() const override { return new Constant(1); }
  uint64_t at(uint64_t x) const override { return x; }
};

struct Sum final : Formula {
  const Formula *left, *right;
  Sum(const Formula *left, const Formula *right) : left(left), right(right) {}
  const Formula *derivative() const override {
    return new Sum(left->derivative(), right->derivative());
  }
  uint64_t at(uint64_t x) const override { return left->at(x) + right->at(x); }
};

struct Product final : Formula {
  const Formula *left, *right;
  Product(const Formula *left, const Formula *right) : left(left), right(right) {}
  const Formula *derivative() const override {
    return new Sum(new Product(left->derivative(), right), new Product(left, right->derivative()));
  }
  uint64_t at(uint64_t x) const override { return left->at(x) * right->at(x); }
};

static const Formula *random_formula(int depth, uint64_t *seed) {
  bool choice = random_below(seed, 2);
  if (depth == 0 && choice) return new Variable;
  if (depth == 0) return new Constant(random_below(seed, 10));
  const Formula *left = random_formula(depth - 1, seed), *right = random_formula(depth - 1, seed);
  if (choice) return new Sum(left, right);
  return new Product(left, right);
}

int main(int argc, char **argv) {
  GC_INIT();
  long formulas = size_argument(argc, argv, 4000);
  Vector<const Formula *> kept(KEPT, new Variable);
  uint64_t seed = 1, sum = 0;
  for (long i = 0; i < formulas; i++) {
    const Formula *&formula = kept[i % KEPT];
    sum += formula->at(i);
    formula = random_formula(DEPTH, &seed);
    for (int order = 0; order < ORDER; order++) formula = formula->derivative();
  }
  printf("digest %lu\n", sum);
}
