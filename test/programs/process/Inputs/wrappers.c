/* Wraps functions of libc that the runtime needs before it has started. */
#include <dlfcn.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/mman.h>

#define WRAP(result, name, parameters, arguments)                                                  \
  result name parameters {                                                                         \
    static __typeof__(name) *volatile real;                                                        \
    if (!real) real = (__typeof__(name) *)dlsym(RTLD_NEXT, #name);                                 \
    return real arguments;                                                                         \
  }

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): libc's names are reserved
WRAP(void *, malloc, (size_t size), (size))
WRAP(void *, mmap, (void *at, size_t size, int access, int flags, int file, off_t offset),
     (at, size, access, flags, file, offset))
WRAP(char *, secure_getenv, (const char *name), (name))
WRAP(int, pthread_mutex_lock, (pthread_mutex_t * mutex), (mutex))
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
