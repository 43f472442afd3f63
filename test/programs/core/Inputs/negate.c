/* Inlined only at link time, where the caller's union type is merged with this struct. */
struct handle {
  void *object;
};
__attribute__((used)) struct lookalike {
  struct handle handle;
} lookalike;

void negate(float *real) { *real = -*real; }
