/* All that the runtime asks of Linux and of the processor. */
#ifndef TRICOLOR_OS_H
#define TRICOLOR_OS_H

#include "base/base.h"

#include <pthread.h>

#define PRINTF __attribute__((format(printf, 1, 2)))
/* These write "tricolor: ..." to standard error without taking a lock. */
PRINTF void tri_warn(const char *format, ...);
PRINTF _Noreturn void tri_abort(const char *format, ...);  /* the heap is, or would be, corrupt */
PRINTF _Noreturn void tri_refuse(const char *format, ...); /* the program cannot start */

/* Zeroed memory. tri_os_map aborts if there is none; tri_os_map_at fails if the place is taken. */
void *tri_os_map(size_t size);
void *tri_os_try_map(size_t size);
_Noreturn void tri_os_out_of_memory(size_t size);
bool tri_os_map_at(uintptr_t address, size_t size);
void tri_os_unmap(void *start, size_t size);
/* The same for all that one call of tri_os_map gave. A later call may be given it again. */
void tri_os_recycle(void *start, size_t size);
bool tri_os_can_map(size_t size);
bool tri_os_is_mapped(uintptr_t start, uintptr_t end);
bool tri_os_is_readable(uintptr_t word);
/* How far from `start` memory can be read, up to `end`. It costs a system call for each page. */
uintptr_t tri_os_readable_end(uintptr_t start, uintptr_t end);
/* Gives back the whole pages within the range, which then read as zero. */
void tri_os_release(uintptr_t start, size_t size);
void tri_os_prefer_huge_pages(uintptr_t start, size_t size);
size_t tri_os_page_size(void);

unsigned tri_os_processors(void);
/* Of every thread's static thread-locals and descriptor; 0 if glibc does not say. The first call,
 * which the first thread's registration makes, takes the loader's lock. */
size_t tri_os_static_tls_size(void);
/* Starts a joinable thread of the runtime's own, which takes no signal. */
bool tri_os_start_thread(pthread_t *thread, void *(*body)(void *), void *argument,
                         const char *name);

/* The kernel's form of a signal mask. */
typedef uint64_t signal_set;
INLINE signal_set signal_bit(int number) { return UINT64_C(1) << (number - 1); }
/* As sigprocmask, and returns the old mask. */
signal_set tri_os_mask(int how, signal_set signals);
/* Whether a signal can be caught, and is neither glibc's own nor a fault. */
bool tri_os_can_borrow_signal(int number);

/* As open, read, write and close, but no thread is cancelled in them. */
int tri_os_open(const char *path, int flags);
long tri_os_read_at(int file, void *buffer, size_t size, size_t offset);
long tri_os_write(int file, const void *data, size_t size);
void tri_os_close(int file);

/* Times are in nanoseconds. */
#define MICROSECOND UINT64_C(1000)
#define FOREVER UINT64_MAX
uint64_t tri_os_now(void);

/* Sleeps while *word is `value`, for at most `timeout`. It may return early. */
void tri_os_wait(uint32_t *word, uint32_t value, uint64_t timeout);
void tri_os_wake(uint32_t *word);

/* Stores the callee-saved registers, which setjmp would scramble, and returns the stack pointer. */
struct registers {
#ifdef __x86_64__
  uintptr_t saved[6];
#else
  uintptr_t saved[19];
#endif
};
uintptr_t tri_os_save_registers(struct registers *registers);

INLINE void spin_once(void) {
#ifdef __x86_64__
  __builtin_ia32_pause();
#else
  __asm__ volatile("yield");
#endif
}

#endif
