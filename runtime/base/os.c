#include "base/os.h"

#include "base/sanitizers.h"
#include "base/valgrind.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#ifdef __x86_64__
#define SAVE_REGISTERS                                                                             \
  "mov %rbx, (%rdi); mov %rbp, 8(%rdi); mov %r12, 16(%rdi); mov %r13, 24(%rdi)\n"                  \
  "mov %r14, 32(%rdi); mov %r15, 40(%rdi); lea 8(%rsp), %rax; ret\n"
#elif defined __aarch64__
#define SAVE_REGISTERS                                                                             \
  "stp x19, x20, [x0]; stp x21, x22, [x0, 16]; stp x23, x24, [x0, 32]; stp x25, x26, [x0, 48]\n"   \
  "stp x27, x28, [x0, 64]; stp d8, d9, [x0, 80]; stp d10, d11, [x0, 96]\n"                         \
  "stp d12, d13, [x0, 112]; stp d14, d15, [x0, 128]; str x29, [x0, 144]; mov x0, sp; ret\n"
#else
#error "libtricolor runs on x86-64 and AArch64"
#endif
__asm__(".pushsection .text\n.p2align 4\n.globl tri_os_save_registers\n"
        ".hidden tri_os_save_registers\n.type tri_os_save_registers, %function\n"
        "tri_os_save_registers:\n.cfi_startproc\n" SAVE_REGISTERS ".cfi_endproc\n"
        ".size tri_os_save_registers, . - tri_os_save_registers\n.popsection\n");

__attribute__((format(printf, 1, 0))) static void report(const char *format, va_list arguments) {
  char line[1024] = "tricolor: ";
  msan_written(line, sizeof line);
  size_t length = strlen(line);
  (void)vsnprintf(line + length, sizeof line - length - 1, format, arguments);
  length = strlen(line);
  line[length++] = '\n';
  tri_os_write(STDERR_FILENO, line, length);
}

#define REPORT(format)                                                                             \
  va_list arguments;                                                                               \
  va_start(arguments, format);                                                                     \
  report(format, arguments);                                                                       \
  va_end(arguments)

void tri_warn(const char *format, ...) { REPORT(format); }

void tri_abort(const char *format, ...) {
  REPORT(format);
  abort();
}

void tri_refuse(const char *format, ...) {
  REPORT(format);
  _exit(EXIT_FAILURE);
}

static void *map(uintptr_t hint, size_t size) {
  return mmap((void *)hint, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

void tri_os_out_of_memory(size_t size) {
  tri_abort("out of memory for %zu bytes of the collector's own tables", size);
}

/* Small mappings that were given back, by their number of pages. Each thread makes a few, and
 * unmapping one interrupts every processor that the process runs on. */
enum { SPARE_SIZES = 4, SPARES = 16 };
static void *spares[SPARE_SIZES][SPARES];

/* Exchanges `memory` for a spare mapping of its size if it is null, or else for an empty place. */
static void *exchange_spare(void *memory, size_t size) {
  size_t pages = align_up(size, tri_os_page_size()) / tri_os_page_size();
  for (size_t i = 0; pages - 1 < SPARE_SIZES && i < SPARES; i++) {
    void **place = &spares[pages - 1][i], *found = LOAD(place, RELAXED);
    if (!found == !memory) continue;
    if (memory) tsan_release(place);
    if (!CAS(place, &found, memory, ACQ_REL)) continue;
    if (found) tsan_acquire(place);
    return found;
  }
  return memory;
}

void *tri_os_try_map(size_t size) {
  void *spare = exchange_spare(NULL, size);
  if (spare) return memset(spare, 0, align_up(size, tri_os_page_size()));
  void *memory = map(0, size);
  return memory == MAP_FAILED ? NULL : memory;
}

void *tri_os_map(size_t size) {
  void *memory = tri_os_try_map(size);
  if (!memory) tri_os_out_of_memory(size);
  return memory;
}

/* The program may have an mmap of its own, whose barriers need the tables, and would take an
 * address in the heap for an object. Only a sanitizer has to see the call. */
static void *map_unseen(uintptr_t hint, size_t size) {
  if (is_sanitized()) return map(hint, size);
  long access = PROT_READ | PROT_WRITE, flags = MAP_PRIVATE | MAP_ANONYMOUS;
  return (void *)syscall(SYS_mmap, hint, size, access, flags, -1L, 0L);
}

/* A plain hint, unlike MAP_FIXED_NOREPLACE, means the same to Valgrind, QEMU and sanitizers. */
bool tri_os_map_at(uintptr_t address, size_t size) {
  void *memory = map_unseen(address, size);
  if (memory != MAP_FAILED && (uintptr_t)memory != address) munmap(memory, size);
  return (uintptr_t)memory == address;
}

void tri_os_unmap(void *start, size_t size) { munmap(start, size); }

void tri_os_recycle(void *start, size_t size) {
  if (exchange_spare(start, size)) munmap(start, size);
}

bool tri_os_can_map(size_t size) {
  void *memory = map(0, size);
  return memory != MAP_FAILED && munmap(memory, size) == 0;
}

bool tri_os_is_mapped(uintptr_t start, uintptr_t end) {
  start = align_down(start, tri_os_page_size());
  VALGRIND_DISABLE_ERROR_REPORTING;
  bool mapped = syscall(SYS_msync, start, end - start, MS_ASYNC) == 0;
  VALGRIND_ENABLE_ERROR_REPORTING;
  return mapped;
}

/* The kernel reads the word to compare it, and fails cleanly if it cannot. Nobody is woken. */
bool tri_os_is_readable(uintptr_t word) {
  VALGRIND_DISABLE_ERROR_REPORTING;
  long result = syscall(SYS_futex, word, FUTEX_CMP_REQUEUE_PRIVATE, 0, 0, word, 0);
  VALGRIND_ENABLE_ERROR_REPORTING;
  return result == 0 || errno != EFAULT;
}

uintptr_t tri_os_readable_end(uintptr_t start, uintptr_t end) {
  size_t page = tri_os_page_size();
  while (start < end && tri_os_is_readable(align_down(start, WORD)))
    start = align_down(start, page) + page;
  return MIN(start, end);
}

void tri_os_release(uintptr_t start, size_t size) {
  uintptr_t end = align_down(start + size, tri_os_page_size());
  start = align_up(start, tri_os_page_size());
  /* madvise refuses locked memory. */
  if (start < end && madvise((void *)start, end - start, MADV_DONTNEED) != 0)
    memset((void *)start, 0, end - start);
  if (start < end) msan_written((void *)start, end - start);
}

void tri_os_prefer_huge_pages(uintptr_t start, size_t size) {
  madvise((void *)start, size, MADV_HUGEPAGE);
}

size_t tri_os_page_size(void) { return (size_t)getpagesize(); }

unsigned tri_os_processors(void) {
  cpu_set_t set;
  /* The call fails only if there are more processors than the set can name. */
  return sched_getaffinity(0, sizeof set, &set) == 0 ? (unsigned)CPU_COUNT(&set) : CPU_SETSIZE;
}

static size_t static_tls_size;

static void ask_for_tls_size(void) {
  void (*get_info)(size_t *, size_t *);
  size_t alignment;
  *(void **)&get_info = dlsym(RTLD_DEFAULT, "_dl_get_tls_static_info");
  if (get_info) get_info(&static_tls_size, &alignment);
}

size_t tri_os_static_tls_size(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, ask_for_tls_size);
  return static_tls_size;
}

/* A usual stack would be a large part of a small `ulimit -d`. glibc takes the thread-locals out of
 * the size that it is given. */
bool tri_os_start_thread(pthread_t *thread, void *(*body)(void *), void *argument,
                         const char *name) {
  pthread_attr_t attributes;
  sigset_t all;
  size_t locals = align_up(tri_os_static_tls_size(), tri_os_page_size());
  sigfillset(&all);
  pthread_attr_init(&attributes);
  if (locals) pthread_attr_setstacksize(&attributes, 256 * KIB + locals);
  pthread_attr_setsigmask_np(&attributes, &all);
  bool started = pthread_create(thread, &attributes, body, argument) == 0;
  pthread_attr_destroy(&attributes);
  if (started) pthread_setname_np(*thread, name);
  return started;
}

signal_set tri_os_mask(int how, signal_set signals) {
  signal_set old = 0;
  syscall(SYS_rt_sigprocmask, how, &signals, &old, sizeof old);
  return old;
}

bool tri_os_can_borrow_signal(int number) {
  static const int needed[] = {SIGKILL, SIGSTOP, SIGSEGV, SIGBUS,  SIGFPE,
                               SIGILL,  SIGTRAP, SIGSYS,  SIGABRT, SIGCONT};
  for (size_t i = 0; i < LENGTH(needed); i++)
    if (number == needed[i]) return false;
  return (number > 0 && number < 32) || (number >= SIGRTMIN && number <= SIGRTMAX);
}

int tri_os_open(const char *path, int flags) {
  return (int)syscall(SYS_openat, AT_FDCWD, path, flags | O_CLOEXEC, 0666);
}

long tri_os_read_at(int file, void *buffer, size_t size, size_t offset) {
  return syscall(SYS_pread64, file, buffer, size, offset);
}

long tri_os_write(int file, const void *data, size_t size) {
  return syscall(SYS_write, file, data, size);
}

void tri_os_close(int file) { syscall(SYS_close, file); }

uint64_t tri_os_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (uint64_t)now.tv_sec * 1000000000 + (uint64_t)now.tv_nsec;
}

void tri_os_wait(uint32_t *word, uint32_t value, uint64_t timeout) {
  struct timespec limit = {(time_t)(timeout / 1000000000), (long)(timeout % 1000000000)};
  int saved = errno;
  syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, value, timeout == FOREVER ? NULL : &limit);
  errno = saved;
}

void tri_os_wake(uint32_t *word) { syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, INT_MAX); }
