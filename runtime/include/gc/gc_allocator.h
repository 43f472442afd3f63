/* Allocators for the standard containers. What gc_allocator gives is collected; what
 * traceable_allocator gives is scanned, and lives until the container frees it. */
#ifndef GC_ALLOCATOR_H
#define GC_ALLOCATOR_H

#include "gc.h"

#include <new>

#if defined GC_NEW_ABORTS_ON_OOM || !defined __cpp_exceptions
#define GC_ALLOCATOR_THROW_OR_ABORT() GC_abort_on_oom()
#else
#define GC_ALLOCATOR_THROW_OR_ABORT() throw std::bad_alloc()
#endif

struct GC_true_type {};
struct GC_false_type {};
template <class T> struct GC_type_traits {
  GC_false_type GC_is_ptr_free;
};

/* Declares that arrays of T need no scanning. */
#define GC_DECLARE_PTRFREE(T)                                                                      \
  template <> struct GC_type_traits<T> {                                                           \
    GC_true_type GC_is_ptr_free;                                                                   \
  }
GC_DECLARE_PTRFREE(char);
GC_DECLARE_PTRFREE(signed char);
GC_DECLARE_PTRFREE(unsigned char);
GC_DECLARE_PTRFREE(short);
GC_DECLARE_PTRFREE(unsigned short);
GC_DECLARE_PTRFREE(int);
GC_DECLARE_PTRFREE(unsigned);
GC_DECLARE_PTRFREE(long);
GC_DECLARE_PTRFREE(unsigned long);
GC_DECLARE_PTRFREE(float);
GC_DECLARE_PTRFREE(double);
GC_DECLARE_PTRFREE(long double);

/* Private: all that the three allocators share. */
template <class T, template <class> class Allocator, bool collected> class tri_allocator {
public:
  typedef T value_type;
  typedef T *pointer;
  typedef const T *const_pointer;
  typedef T &reference;
  typedef const T &const_reference;
  typedef size_t size_type;
  typedef ptrdiff_t difference_type;
  template <class U> struct rebind {
    typedef Allocator<U> other;
  };

  T *allocate(size_t count, const void * = NULL) {
    void *memory =
        count > max_size() ? NULL : take(count * sizeof(T), GC_type_traits<T>().GC_is_ptr_free);
    if (!memory) GC_ALLOCATOR_THROW_OR_ABORT();
    return static_cast<T *>(memory);
  }
  void deallocate(T *memory, size_t) GC_NOEXCEPT { GC_FREE(memory); }
  size_t max_size() const GC_NOEXCEPT { return static_cast<size_t>(-1) / sizeof(T); }

  T *address(T &object) const { return &object; }
  const T *address(const T &object) const { return &object; }
  void destroy(T *object) { object->~T(); }
#if __cplusplus >= 201103L
  template <class U, class... Arguments> void construct(U *place, Arguments &&...arguments) {
    ::new (const_cast<void *>(static_cast<const void *>(place)))
        U(static_cast<Arguments &&>(arguments)...);
  }
#else
  void construct(T *place, const T &value) { ::new (static_cast<void *>(place)) T(value); }
#endif

private:
  static void *take(size_t size, GC_false_type) {
    return collected ? GC_MALLOC(size) : GC_MALLOC_UNCOLLECTABLE(size);
  }
  static void *take(size_t size, GC_true_type) {
    return collected ? GC_MALLOC_ATOMIC(size) : GC_MALLOC_UNCOLLECTABLE(size);
  }
};

template <template <class> class Allocator, bool collected>
class tri_allocator<void, Allocator, collected> {
public:
  typedef void value_type;
  typedef void *pointer;
  typedef const void *const_pointer;
  typedef size_t size_type;
  typedef ptrdiff_t difference_type;
  template <class U> struct rebind {
    typedef Allocator<U> other;
  };
};

// NOLINTBEGIN(bugprone-macro-parentheses): `name` is a template's
#define TRI_DEFINE_ALLOCATOR(name, collected)                                                      \
  template <class T> class name : public tri_allocator<T, name, collected> {                       \
  public:                                                                                          \
    name() GC_NOEXCEPT {}                                                                          \
    template <class U> name(const name<U> &) GC_NOEXCEPT {}                                        \
  };                                                                                               \
  template <class T, class U> bool operator==(const name<T> &, const name<U> &) GC_NOEXCEPT {      \
    return true;                                                                                   \
  }                                                                                                \
  template <class T, class U> bool operator!=(const name<T> &, const name<U> &) GC_NOEXCEPT {      \
    return false;                                                                                  \
  }
// NOLINTEND(bugprone-macro-parentheses)
TRI_DEFINE_ALLOCATOR(gc_allocator, true)
TRI_DEFINE_ALLOCATOR(gc_allocator_ignore_off_page, true)
TRI_DEFINE_ALLOCATOR(traceable_allocator, false)
#undef TRI_DEFINE_ALLOCATOR

#endif
