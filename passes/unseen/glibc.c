#include "unseen/glibc.h"

#include <stdbool.h>
#include <string.h>

/* test/unseen/glibc.test checks both lists against the headers. Each name has a space on both
 * sides. */
// clang-format off
static const char reads[] = " "
    "strlen strnlen strcmp strncmp strcasecmp strncasecmp strcoll strchr strrchr strchrnul strstr "
    "strcasestr strspn strcspn strpbrk memchr memrchr rawmemchr memmem memcmp bcmp strdup strndup "
    "wcslen wcscmp wcsncmp wcschr atoi atol atoll atof getenv setenv unsetenv system strerror "
    "perror malloc calloc realloc free aligned_alloc munmap mprotect madvise printf fprintf "
    "dprintf vprintf vfprintf vdprintf __printf_chk __fprintf_chk __vprintf_chk __vfprintf_chk "
    "puts fputs fputc putc fwrite fputs_unlocked fputc_unlocked putc_unlocked fwrite_unlocked "
    "__overflow __uflow fgetc getc getc_unlocked ungetc fopen fopen64 fdopen popen pclose fclose "
    "fflush feof ferror clearerr fileno fseek fseeko ftell ftello rewind flockfile funlockfile "
    "open open64 openat creat access unlink remove rename mkdir rmdir chdir chmod opendir "
    "closedir readdir readdir64 lseek lseek64 ftruncate pwrite pwrite64 execv execvp execve bind "
    "setsockopt dlopen dlsym dlclose setlocale localtime gmtime difftime labs llabs srand48 "
    "pthread_self pthread_equal pthread_getspecific pthread_kill pthread_cancel __assert_fail "
    "__errno_location __ctype_b_loc __ctype_tolower_loc __ctype_toupper_loc longjmp _longjmp "
    "siglongjmp __longjmp_chk clock random lrand48 sysconf lround llround lrint llrint ";
static const char writes_data[] = " "
    "strcpy strncpy stpcpy stpncpy strcat strncat strtok strxfrm wcscpy wcsncpy mbstowcs wcstombs "
    "mbtowc wctomb mbrtowc wcrtomb strerror_r memset bzero explicit_bzero sprintf snprintf "
    "vsprintf vsnprintf __sprintf_chk __snprintf_chk __vsprintf_chk __vsnprintf_chk fgets "
    "__fgets_chk strftime getcwd realpath readlink gethostname inet_ntop inet_pton frexp frexpf "
    "modf modff sincos remquo time gettimeofday clock_gettime getrusage getrlimit stat fstat "
    "lstat stat64 fstat64 lstat64 pipe rand_r sigemptyset sigfillset sigaddset sigdelset setjmp "
    "_setjmp __sigsetjmp pthread_mutex_init pthread_mutex_destroy pthread_mutex_trylock "
    "pthread_mutex_unlock pthread_cond_init pthread_cond_destroy pthread_cond_signal "
    "pthread_cond_broadcast pthread_rwlock_init pthread_rwlock_destroy pthread_rwlock_rdlock "
    "pthread_rwlock_wrlock pthread_rwlock_unlock pthread_spin_lock pthread_spin_unlock sem_init "
    "sem_destroy sem_post sem_trywait mtx_lock mtx_unlock cnd_signal cnd_broadcast ";
// clang-format on

static bool has(const char *list, const char *name) {
  size_t length = strlen(name);
  for (const char *found = list; length && (found = strstr(found + 1, name));)
    if (found[-1] == ' ' && found[length] == ' ') return true;
  return false;
}

enum glibc_effect glibc_effect(const char *name) {
  if (has(reads, name)) return GLIBC_READS;
  return has(writes_data, name) ? GLIBC_WRITES_DATA : GLIBC_UNKNOWN;
}
