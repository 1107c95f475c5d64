/* Opening hours, closures and lags. */
#include "testing.h"

enum { TASKS = 5 };
#define NONE PRECOORD_NO_DEADLINE

/* Ann takes 10 at the ward and 20 at the lab, Bob 15 at the lab and 5 at the ward. */
static const uint64_t minutes[TASKS] = {10, 20, 15, 5};
static PRECOORD_MEMORY(memory, PRECOORD_DEADLINE_BYTES(2, TASKS, 0) + PRECOORD_WORKING_TIME_BYTES(2, TASKS, 2, 2));
static const precoord_timing timing = {minutes, TASKS, memory, sizeof memory};
static const precoord_calendar dawn;
static uint64_t promises[TASKS];
/* The lab works for the first 25 of every 100. */
static const precoord_opening shift = {LAB, 0, 25, 100};

static clinic solved(const precoord_working_time *time) {
  const clinic c = open_clinic();
  const precoord_goal soonest = {0, true, NULL, 0, 1, 0};
  precoord_deadline_progress progress;
  OK(precoord_prepare(c.instance));
  OK(precoord_deadline_start_at_work(c.instance, &timing, &dawn, time, &soonest));
  OK(precoord_deadline_step(c.instance, UINT64_MAX, &progress));
  OK(precoord_search_stop(c.instance));
  HOLDS(progress.is_met && progress.latest_finish == 110 && progress.lower_bound == 110);
  return c;
}

static precoord_status promise(const clinic *c, const precoord_working_time *time) {
  return precoord_promises_at_work(c->instance, &timing, &dawn, time, promises, NULL);
}

static void a_breakdown_and_a_lag_make_promises_later(void) {
  precoord_working_time time = {&shift, 1, NULL, 0, NULL, 0};
  const clinic c = solved(&time);
  precoord_closure breakdown = {LAB, 102, 109};
  precoord_lag transport = {0, 0, 200};
  time.closures = &breakdown, time.closure_count = 1;
  OK(promise(&c, &time));
  HOLDS(promises[1] == 117);
  transport.before = c.ann.before, transport.after = c.ann.after, time.lags = &transport, time.lag_count = 1;
  OK(promise(&c, &time));
  HOLDS(promises[1] == 305);

  transport.after = c.bob.after;
  GIVES(UNKNOWN_PRECEDENCE, promise(&c, &time));
  breakdown.end = breakdown.start;
  GIVES(BAD_HOURS, promise(&c, &time));
  time.closures = NULL;
  GIVES(NULL_POINTER, promise(&c, &time));
  OK(promise(&c, NULL));
  HOLDS(promises[1] == 35);
  free(c.instance);
}

static void a_task_that_a_break_interrupts_ends_after_it(void) {
  const precoord_working_time time = {&shift, 1, NULL, 0, NULL, 0};
  const clinic c = solved(&time);
  precoord_task order[4];
  precoord_task_list plans = LIST(order);
  uint64_t starts[TASKS], ends[TASKS];
  OK(precoord_schedule_at_work(c.instance, &timing, &dawn, &time, 1, 0, &plans, NULL));
  OK(precoord_start_times_at_work(c.instance, &timing, &dawn, &time, order, plans.count, starts, ends));
  HOLDS(starts[1] == 15 && ends[1] == 110);
  free(c.instance);
}

static void a_new_task_waits_out_its_lag(void) {
  precoord_working_time time = {&shift, 1, NULL, 0, NULL, 0};
  const clinic c = solved(&time);
  const precoord_goal in_time = {NONE, false, NULL, 0, 1, 0};
  const precoord_agent lab = LAB;
  const precoord_arrival review = {1, 0, 150};
  precoord_pair link = {0, PRECOORD_IN_BATCH(0)};
  precoord_lag rest = {0, PRECOORD_IN_BATCH(0), 20};
  precoord_batch batch = {NULL, 1, NULL, 1, 0, 0, NULL, NULL};
  precoord_offer offer;
  link.before = rest.before = c.ann.after, batch.tasks = &lab, batch.precedences = &link;
  time.lags = &rest, time.lag_count = 1;
  GIVES(TOO_LATE, precoord_admit_at_work(c.instance, &timing, &dawn, &time, &in_time, &batch, &review, NULL, &offer));
  HOLDS(offer.latest_finish == 201);
  rest.time = 14;
  OK(precoord_admit_at_work(c.instance, &timing, &dawn, &time, &in_time, &batch, &review, NULL, NULL));
  free(c.instance);
}

static void the_size_macro_is_enough(void) {
  const precoord_working_time time = {&shift, 1, NULL, 0, NULL, 0};
  const clinic c = solved(&time);
  precoord_timing sized = {minutes, 4, NULL, PRECOORD_TIMING_BYTES(2, 4) + PRECOORD_WORKING_TIME_BYTES(2, 4, 1, 0)};
  sized.memory = malloc(sized.bytes);
  OK(precoord_promises_at_work(c.instance, &sized, &dawn, &time, promises, NULL));
  sized.bytes -= PRECOORD_WORKING_TIME_BYTES(2, 4, 1, 0) - PRECOORD_CALENDAR_BYTES(4);
  GIVES(MEMORY_TOO_SMALL, precoord_promises_at_work(c.instance, &sized, &dawn, &time, promises, NULL));
  free(sized.memory);
  free(c.instance);
}

int main(void) {
  a_breakdown_and_a_lag_make_promises_later();
  a_task_that_a_break_interrupts_ends_after_it();
  a_new_task_waits_out_its_lag();
  the_size_macro_is_enough();
  return EXIT_SUCCESS;
}
