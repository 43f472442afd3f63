/* A shared library that knows nothing of the collector, and keeps its caller's pointers. */
static void *in_bss[64];
static _Thread_local void *in_thread_local[64];

void **globals(void) { return in_bss; }
void **thread_locals(void) { return in_thread_local; }
