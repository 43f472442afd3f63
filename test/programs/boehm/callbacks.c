// Pushed roots, collection events, disclaim procedures, and the deprecated variables.
// RUN: %compare_with_boehm
// RUN: flags=--tri-barrier=yuasa; %compare_with_boehm
#define GC_NO_THREAD_REDIRECTS
#define GC_FREE_SPACE_DIVISOR 5
#include "Inputs/compare.h"

#include <gc/gc_disclaim.h>
#include <gc/gc_mark.h>
#include <gc/javaxfc.h>

#pragma clang diagnostic ignored "-Wdeprecated-declarations"

static long **outside; // three times MANY references, from malloc
static GC_push_other_roots_proc push_threads;
static long starts, pushes, events[GC_EVENT_THREAD_UNSUSPENDED + 1], disclaimed, refusals, closed;

static void push(void) {
  push_threads();
  pushes++;
  GC_push_all(outside, outside + MANY);
  for (long i = MANY; i < 2 * MANY; i++) {
    static long *copy; // an eager push has read it by the time that it returns
    copy = outside[i];
    GC_push_all_eager(&copy, &copy + 1);
    copy = NULL;
    if (outside[MANY + i]) GC_set_mark_bit(outside[MANY + i]);
  }
}

static void count_start(void) { starts++; }
static void count_event(GC_EventType event) { events[event] += GC_get_heap_size() > 0; }

static void pushed_roots(void) {
  outside = calloc(3 * MANY, sizeof *outside);
  push_threads = GC_get_push_other_roots();
  GC_set_push_other_roots(push);
  GC_set_start_callback(count_start);
  GC_gcollect();
  GC_set_on_collection_event(count_event);
  GC_word before = GC_get_gc_no();
  for (long i = 0; i < 3 * MANY; i++) outside[i] = new_number(i), make_garbage(1000);
  collect();
  for (long i = 0; i < 3 * MANY; i++) CHECK(*outside[i] == i && GC_is_marked(outside[i]));
  SHOW(starts == pushes && events[GC_EVENT_START] == events[GC_EVENT_END]);
  SHOW(events[GC_EVENT_END] == (long)(GC_get_gc_no() - before));
  SHOW(events[GC_EVENT_PRE_STOP_WORLD] == events[GC_EVENT_POST_START_WORLD]);
}

static int kind;

// libgc also shows it free cells, whose second word is zero.
static int disclaim(void *object) {
  long **words = object;
  if (!words[1]) return 0;
  CHECK(*words[1] == 5);
  if (!words[2]) return words[2] = words[1], ++refusals;
  return words[1] = NULL, disclaimed++, 0;
}

static void close_one(void *object, void *counter) { *(long *)counter += **(long **)object; }

static void abandon(void) {
  static const struct GC_finalizer_closure closure = {close_one, &closed};
  for (long i = 0; i < MANY; i++) {
    ((long **)GC_generic_malloc(3 * sizeof(long), kind))[1] = new_number(5);
    long *one = new_number(1);
    *(long **)GC_finalized_malloc(sizeof one, &closure) = one;
  }
}

static void disclaiming(void) {
  GC_init_finalized_malloc();
  kind = (int)GC_new_kind(GC_new_free_list(), GC_DS_LENGTH, 1, 1);
  GC_register_disclaim_proc(kind, disclaim, 1);
  abandon();
  collect();
  printf("refused: %s, disclaimed: %s, closed: %s\n", share(refusals), share(disclaimed),
         share(closed));
}

static void *refuse(size_t size) { return (void)size, refusals = -1, NULL; }
static void count(void *object, void *counter) { (void)object, ++*(long *)counter; }

static void variables(void) {
  char local;
  SHOW(GC_stackbottom > &local && GC_get_free_space_divisor() == GC_free_space_divisor);
  SHOW(GC_free_space_divisor);
  GC_word before = GC_gc_no;
  GC_dont_gc++;
  make_garbage(200000);
  SHOW(GC_is_disabled() && GC_gc_no == before);
  GC_dont_gc--;
  GC_gcollect();
  SHOW(GC_gc_no > before);

  GC_set_disable_automatic_collection(1);
  before = GC_gc_no;
  make_garbage(200000);
  SHOW(GC_gc_no - before);
  GC_set_disable_automatic_collection(0);

  GC_set_warn_proc(GC_ignore_warn_proc);
  GC_oom_fn = refuse;
  void *volatile never = GC_MALLOC((size_t)1 << 60);
  SHOW(!never && refusals == -1);

  struct GC_prof_stats_s stats;
  SHOW(GC_get_prof_stats(&stats, sizeof stats) == sizeof stats && stats.gc_no == GC_gc_no);
  SHOW(stats.allocd_bytes_before_gc + stats.bytes_allocd_since_gc == GC_get_total_bytes());

  closed = 0;
  GC_register_finalizer(outside[0], count, &closed, NULL, NULL);
  GC_finalize_all();
  SHOW(closed);
}

static void *register_self(void *unused) {
  struct GC_stack_base base;
  GC_get_stack_base(&base);
  SHOW(GC_thread_is_registered());
  SHOW(GC_register_my_thread(&base));
  SHOW(GC_register_my_thread(&base));
  GC_unregister_my_thread();
  return unused;
}

static void *make_number(void *number) { GC_pthread_exit(new_number((long)number)); }

int main(void) {
  GC_INIT();
  pushed_roots();
  disclaiming();
  variables();

  pthread_t thread;
  void *result;
  GC_allow_register_threads();
  CHECK(!pthread_create(&thread, NULL, register_self, NULL) && !pthread_join(thread, NULL));
  CHECK(!GC_pthread_create(&thread, NULL, make_number, (void *)3) &&
        !GC_pthread_join(thread, &result));
  SHOW(*(long *)result);
  SHOW(GC_get_suspend_signal());
}
