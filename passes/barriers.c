/* Each kind of barrier, as the shared analysis and lowering see it. */
#include "plan.h"

static const struct barrier barriers[] = {
    [TRI_BARRIER_CARD] = {.dirties_card = true},
    [TRI_BARRIER_DIJKSTRA] = {.shades_new = true},
    [TRI_BARRIER_STEELE] = {.regrays = true},
    [TRI_BARRIER_YUASA] = {.shades_old = true},
    [TRI_BARRIER_HYBRID] = {.shades_old = true, .shades_new = true},
    [TRI_BARRIER_RC] = {.dirties_card = true, .counts = true},
    [TRI_BARRIER_NONE] = {0},
};

void plan_begin(struct plan *plan, struct pass *pass) {
  *plan = (struct plan){.pass = pass,
                        .contract = &pass->options.contract,
                        .barrier = barriers[pass->options.barrier],
                        .values = {.plan = plan, .describe = describe_value},
                        .destinations = {.plan = plan, .describe = describe_destination}};
  /* Only an object with a layout has a count. */
  if (!pass->options.typed) plan->barrier.counts = false;
}

void plan_end(struct plan *plan) {
  RELEASE(plan->writes);
  RELEASE(plan->hoisted);
  RELEASE(plan->ranges);
  solver_release(&plan->values);
  solver_release(&plan->destinations);
  map_release(&plan->setjmps);
  RELEASE(plan->anchors);
  map_release(&plan->is_anchor);
  map_release(&plan->flows);
  EACH (flow, plan->all_flows) flow_dispose(*flow);
  RELEASE(plan->all_flows);
}

struct flow *plan_flow(struct plan *plan, LLVMValueRef function) {
  struct flow *flow = (struct flow *)map_get(&plan->flows, function);
  if (flow) return flow;
  flow = flow_new(function);
  map_set(&plan->flows, function, (size_t)flow);
  PUSH(plan->all_flows, flow);
  return flow;
}

void share_anchor(struct plan *plan, LLVMValueRef anchor) {
  if (map_get(&plan->is_anchor, anchor)) return;
  map_set(&plan->is_anchor, anchor, true);
  PUSH(plan->anchors, anchor);
}

bool marks_before(const struct plan *plan) {
  return plan->barrier.dirties_card && plan->pass->options.cleaning == TRI_CLEANING_PAUSE &&
         plan->contract->held && plan->contract->covered;
}

bool fits_window(const struct plan *plan, int64_t offset, uint64_t size) {
  int64_t window = plan->contract->window;
  return size && size <= (uint64_t)window && offset >= -window && offset + (int64_t)size <= window;
}

bool has_barrier(const struct write *write) {
  return write->deletion == RULE_KEPT || write->insertion == RULE_KEPT;
}
