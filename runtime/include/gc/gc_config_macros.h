/* The macros that programs for libgc define to configure <gc.h>, and those that they test. */
#ifndef GC_CONFIG_MACROS_H
#define GC_CONFIG_MACROS_H

#if !defined GC_THREADS &&                                                                         \
    (defined GC_LINUX_THREADS || defined LINUX_THREADS || defined GC_PTHREADS)
#define GC_THREADS
#endif
#ifdef GC_THREADS
#ifndef GC_LINUX_THREADS
#define GC_LINUX_THREADS
#endif
#ifndef GC_PTHREADS
#define GC_PTHREADS
#endif
#define GC_HAVE_PTHREAD_EXIT
#endif

#ifndef GC_API
#define GC_API extern
#endif
#ifndef GC_CALL
#define GC_CALL
#endif
#ifndef GC_CALLBACK
#define GC_CALLBACK
#endif
#define GC_ATTR_MALLOC
#define GC_ATTR_DEPRECATED __attribute__((deprecated))
#define GC_ATTR_ALLOC_SIZE(argument) __attribute__((alloc_size(argument)))
#define GC_ATTR_NONNULL(argument) __attribute__((nonnull(argument)))
#define GC_GNUC_PREREQ(major, minor) (__GNUC__ * 1000 + __GNUC_MINOR__ >= (major) * 1000 + (minor))
#if defined __cplusplus && __cplusplus >= 201103L
#define GC_NOEXCEPT noexcept
#else
#define GC_NOEXCEPT throw()
#endif

#endif
