#include "unseen/glibc.h"

#include <string.h>

/* test/unseen/glibc.test checks the first two lists against the headers. Each name has a space on
 * both sides. */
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

/* These may store a pointer in what an argument points at, but in nothing beyond. */
static const char writes_near[] =
    " scanf fscanf sscanf vscanf vfscanf vsscanf __isoc99_scanf __isoc99_fscanf __isoc99_sscanf "
    "__isoc99_vscanf __isoc99_vfscanf __isoc99_vsscanf __isoc23_scanf __isoc23_fscanf "
    "__isoc23_sscanf __isoc23_vscanf __isoc23_vfscanf __isoc23_vsscanf fread fread_unlocked "
    "__fread_chk pread pread64 getline getdelim __getdelim asprintf vasprintf __asprintf_chk "
    "__vasprintf_chk open_memstream fmemopen setvbuf setbuf freopen freopen64 fgetpos fsetpos "
    "localtime_r gmtime_r mktime timegm strptime ctime ctime_r asctime asctime_r strtod_l strtof_l "
    "strtol_l strtoul_l wcstol wcstoul wcstod wcstok mbsrtowcs wcsrtombs wmemcpy wmemmove wmemset "
    "iconv getopt getopt_long getaddrinfo freeaddrinfo getnameinfo getsockname getpeername "
    "getsockopt socketpair pipe2 fcntl fcntl64 epoll_ctl getrandom getentropy getpwnam_r "
    "getpwuid_r "
    "regcomp regexec regfree regerror glob globfree posix_memalign mmap mmap64 mremap mlock "
    "munlock "
    "tcgetattr tcsetattr uname times setrlimit setitimer sigaltstack getcontext makecontext dladdr "
    "backtrace syslog __syslog_chk mkstemp mkdtemp fstatat fstatat64 lgamma_r modfl frexpl sincosf "
    "sincosl remquof remquol pthread_once pthread_key_create pthread_attr_init "
    "pthread_attr_destroy "
    "pthread_attr_setstack pthread_attr_setstacksize pthread_attr_setdetachstate "
    "pthread_attr_getstack pthread_getattr_np pthread_mutexattr_init pthread_mutexattr_settype "
    "pthread_mutexattr_destroy pthread_barrier_init pthread_barrier_destroy pthread_spin_init "
    "pthread_setname_np pthread_mutex_timedlock pthread_rwlock_tryrdlock pthread_rwlock_trywrlock "
    "mtx_init mtx_destroy cnd_init cnd_destroy __cxa_atexit __cxa_thread_atexit "
    "__xstat __fxstat __lxstat __xstat64 __fxstat64 __lxstat64 statfs statvfs statx utimes "
    "futimens "
    "utimensat getrlimit64 clock_getres sched_getaffinity sched_setaffinity timerfd_settime "
    "gethostbyname inet_aton inet_addr getpwnam getgrnam strtoll_l strtoull_l strftime_l mbrlen "
    "swprintf vswprintf fgets_unlocked __xpg_strerror_r __strcpy_chk __strncpy_chk __strcat_chk "
    "__memset_chk ";

/* A library may well have a function of its own with one of these names. */
static const char everyday[] =
    " access bind chdir chmod clock closedir creat getline getopt glob globfree mkdir open opendir "
    "pipe random readdir readlink realpath regcomp regexec regfree remove rename rewind rmdir stat "
    "system time times uname unlink backtrace syslog getcwd gethostname ctime iconv ";

static bool has(const char *list, const char *name) {
  size_t length = strlen(name);
  for (const char *found = list; length && (found = strstr(found + 1, name));)
    if (found[-1] == ' ' && found[length] == ' ') return true;
  return false;
}

enum glibc_effect glibc_effect(const char *name) {
  if (has(reads, name)) return GLIBC_READS;
  if (has(writes_data, name)) return GLIBC_WRITES_DATA;
  return has(writes_near, name) ? GLIBC_WRITES_NEAR : GLIBC_UNKNOWN;
}

bool is_everyday_name(const char *name) { return has(everyday, name); }
