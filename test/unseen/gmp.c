// GMP stores limbs from the collector in numbers that lie in old objects. That exposes nothing,
// and neither does a number whose limbs are a local.
// RUN: %tricc -O2 %s -lgmp -o %t && %run_both
#include "Inputs/churn.h"

#include <gmp.h>

enum { NUMBERS = 500 };
static struct boxed {
  char header[600]; /* a card to itself */
  mpz_t value;
} *numbers[NUMBERS];

static void *limbs(size_t size) { return GC_MALLOC_ATOMIC(size); }
static void *more_limbs(void *old, size_t had, size_t size) {
  return (void)had, GC_REALLOC(old, size);
}
static void keep_limbs(void *old, size_t size) { (void)old, (void)size; }

__attribute__((noinline)) static mp_limb_t square(long number) {
  mp_limb_t own_limbs[4];
  mpz_t product = {{4, 0, own_limbs}};
  mpz_set_si(product, number);
  mpz_mul_si(product, product, number);
  return own_limbs[0];
}

int main(void) {
  mp_set_memory_functions(limbs, more_limbs, keep_limbs);
  for (int i = 0; i < NUMBERS; i++) mpz_init((numbers[i] = GC_NEW(struct boxed))->value);
  churn();
  for (unsigned i = 0; i < NUMBERS; i++) mpz_fac_ui(numbers[i]->value, i);
  churn();
  mpz_t quotient;
  mpz_init(quotient);
  for (unsigned i = 1; i < NUMBERS; i++) {
    mpz_divexact(quotient, numbers[i]->value, numbers[i - 1]->value);
    require(mpz_cmp_ui(quotient, i) == 0);
  }
  struct boxed *volatile nearby = numbers[0];
  require(square(7) == 49 && nearby && !tri_stat("bytes_exposed"));
  return 0;
}
