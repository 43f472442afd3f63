/* Collected objects for C++: the classes gc and gc_cleanup, and the placement forms of new. */
#ifndef GC_CPP_H
#define GC_CPP_H

#include "gc.h"

#ifdef GC_INCLUDE_NEW
#include <new>
#endif

#define GC_cdecl
#define GC_PLACEMENT_DELETE
#ifndef GC_OPERATOR_NEW_ARRAY
#define GC_OPERATOR_NEW_ARRAY
#endif

#if defined GC_NEW_ABORTS_ON_OOM || defined _LIBCPP_NO_EXCEPTIONS
#define GC_OP_NEW_OOM_CHECK(object) ((object) ? (void)0 : GC_abort_on_oom())
#elif defined GC_INCLUDE_NEW
#define GC_OP_NEW_OOM_CHECK(object) ((object) ? (void)0 : throw std::bad_alloc())
#else
/* In -lgccpp and -lgctba. */
__attribute__((visibility("default"), noreturn)) void GC_throw_bad_alloc();
#define GC_OP_NEW_OOM_CHECK(object) ((object) ? (void)0 : GC_throw_bad_alloc())
#endif

#ifdef GC_NAMESPACE
#define GC_NS_QUALIFY(name) boehmgc::name
namespace boehmgc {
#else
#define GC_NS_QUALIFY(name) name
#endif

enum GCPlacement {
  UseGC,
#ifndef GC_NAME_CONFLICT
  GC = UseGC,
#endif
  NoGC, /* scanned, and alive until it is deleted */
  PointerFreeGC
#ifdef GC_ATOMIC_UNCOLLECTABLE
  ,
  PointerFreeNoGC
#endif
};

extern "C" typedef void (*GCCleanUpFunc)(void *object, void *data);

/* Private. Inlined, it lets the pass see which allocator a `new` uses, and with what size. */
__attribute__((always_inline)) inline void *tri_place(size_t size, GCPlacement placement) {
  void *object = placement == UseGC           ? GC_MALLOC(size)
                 : placement == PointerFreeGC ? GC_MALLOC_ATOMIC(size)
                 : placement == NoGC          ? GC_MALLOC_UNCOLLECTABLE(size)
                                              : GC_MALLOC_ATOMIC_UNCOLLECTABLE(size);
  GC_OP_NEW_OOM_CHECK(object);
  return object;
}

/* Objects of a class that derives from this one are collected, with no call of their destructors.
 */
class gc {
public:
  void *operator new(size_t size) { return tri_place(size, UseGC); }
  void *operator new(size_t size, GCPlacement placement) { return tri_place(size, placement); }
  void *operator new(size_t, void *place) GC_NOEXCEPT { return place; }
  void operator delete(void *object) GC_NOEXCEPT { GC_FREE(object); }
  void operator delete(void *object, GCPlacement) GC_NOEXCEPT { GC_FREE(object); }
  void operator delete(void *, void *) GC_NOEXCEPT {}

  void *operator new[](size_t size) { return tri_place(size, UseGC); }
  void *operator new[](size_t size, GCPlacement placement) { return tri_place(size, placement); }
  void *operator new[](size_t, void *place) GC_NOEXCEPT { return place; }
  void operator delete[](void *array) GC_NOEXCEPT { GC_FREE(array); }
  void operator delete[](void *array, GCPlacement) GC_NOEXCEPT { GC_FREE(array); }
  void operator delete[](void *, void *) GC_NOEXCEPT {}
};

/* The same, but the destructor runs once the object is unreachable. */
class gc_cleanup : virtual public gc {
#ifdef GC_NO_FINALIZATION
public:
  virtual ~gc_cleanup() {}
#else
public:
  /* A cell has one finalizer. The first object in it to be constructed, the outermost, keeps it. */
  gc_cleanup() {
    char *cell = static_cast<char *>(GC_base(this));
    if (!cell) return;
    GC_finalization_proc earlier = NULL;
    void *data = reinterpret_cast<void *>(reinterpret_cast<char *>(this) - cell);
    GC_register_finalizer_ignore_self(cell, destroy, data, &earlier, &data);
    if (earlier) GC_register_finalizer_ignore_self(cell, earlier, data, NULL, NULL);
  }

  virtual ~gc_cleanup() {
    if (void *cell = GC_base(this)) GC_register_finalizer_ignore_self(cell, NULL, NULL, NULL, NULL);
  }

private:
  static void destroy(void *cell, void *offset) {
    void *self = static_cast<char *>(cell) + reinterpret_cast<ptrdiff_t>(offset);
    static_cast<gc_cleanup *>(self)->~gc_cleanup();
  }
#endif
};

#ifdef GC_NAMESPACE
}
#endif

/* For any other class: `new (UseGC) T`. Only that placement takes a clean-up function. */
inline void *operator new(size_t size, GC_NS_QUALIFY(GCPlacement) placement,
                          GC_NS_QUALIFY(GCCleanUpFunc) clean_up = NULL, void *data = NULL) {
  void *object = GC_NS_QUALIFY(tri_place)(size, placement);
#ifdef GC_NO_FINALIZATION
  (void)clean_up, (void)data;
#else
  if (clean_up && placement == GC_NS_QUALIFY(UseGC))
    GC_REGISTER_FINALIZER_IGNORE_SELF(object, clean_up, data, NULL, NULL);
#endif
  return object;
}

inline void *operator new[](size_t size, GC_NS_QUALIFY(GCPlacement) placement,
                            GC_NS_QUALIFY(GCCleanUpFunc) clean_up = NULL, void *data = NULL) {
  return ::operator new(size, placement, clean_up, data);
}

/* Called when a constructor throws. */
inline void operator delete(void *object, GC_NS_QUALIFY(GCPlacement), GC_NS_QUALIFY(GCCleanUpFunc),
                            void *) GC_NOEXCEPT {
  GC_FREE(object);
}

#endif
