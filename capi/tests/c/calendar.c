/* Release times, due times and admitting within the promises. */
#include "testing.h"

enum { TASKS = 6 };
#define NONE PRECOORD_NO_DEADLINE

/* Ann takes 10 at the ward and 20 at the lab, Bob 15 at the lab and 5 at the ward. */
static uint64_t minutes[TASKS] = {10, 20, 15, 5}, promises[TASKS];
static const uint64_t releases[TASKS] = {0, 0, 12, 0}, dues[TASKS] = {NONE, 30, NONE, 50, NONE, NONE};
static PRECOORD_MEMORY(memory, PRECOORD_DEADLINE_BYTES(2, TASKS, 0) + PRECOORD_CALENDAR_BYTES(TASKS));
static const precoord_timing timing = {minutes, TASKS, memory, sizeof memory};
static const precoord_goal in_time = {NONE, false, NULL, 0, 1, 0};

static clinic solved(const precoord_calendar *calendar) {
  const clinic c = open_clinic();
  precoord_deadline_progress progress;
  OK(precoord_prepare(c.instance));
  OK(precoord_deadline_start_by(c.instance, &timing, calendar, &in_time));
  OK(precoord_deadline_step(c.instance, UINT64_MAX, &progress));
  OK(precoord_search_stop(c.instance));
  HOLDS(progress.is_met);
  return c;
}

static void each_task_has_a_promise_that_follows_the_clock(void) {
  precoord_calendar calendar = {releases, dues, 0, NULL, NULL, 0, NULL, 0};
  const clinic c = solved(&calendar);
  const uint64_t start = 0;
  precoord_task order[4];
  precoord_task_list plans = LIST(order);
  uint64_t bound, starts[TASKS];
  OK(precoord_promises(c.instance, &timing, &calendar, promises, &bound));
  HOLDS(promises[1] == 30 && promises[3] == 50 && bound == 45);
  OK(precoord_schedule_by(c.instance, &timing, &calendar, 1, 0, &plans, starts));
  HOLDS(plans.count == 4 && starts[1] == 10 && starts[2] == 30);

  calendar.now = 14, calendar.running = &c.ann.before, calendar.starts = &start, calendar.running_count = 1;
  OK(precoord_promises(c.instance, &timing, &calendar, promises, NULL));
  HOLDS(promises[0] == 14 && promises[1] == 34);
  calendar.finished = &c.ann.before, calendar.finished_count = 1;
  GIVES(REPEATED_TASK, precoord_promises(c.instance, &timing, &calendar, promises, NULL));
  GIVES(NULL_POINTER, precoord_promises(c.instance, &timing, NULL, promises, NULL));
  free(c.instance);
}

static void a_batch_is_admitted_only_within_the_promises(void) {
  const precoord_calendar calendar = {releases, dues, 0, NULL, NULL, 0, NULL, 0};
  const clinic c = solved(&calendar);
  const precoord_agent lab = LAB;
  precoord_arrival cy = {15, 0, 15};
  precoord_batch batch = {NULL, 1, NULL, 0, 0, 0, NULL, NULL};
  precoord_task task;
  precoord_task_list admitted = {NULL, 1, 0};
  precoord_offer offer;
  batch.tasks = &lab, admitted.items = &task;
  GIVES(TOO_LATE, precoord_admit_within(c.instance, &timing, &calendar, &in_time, &batch, &cy, &admitted, &offer));
  HOLDS(offer.lateness == 45 && offer.latest_finish == 60 && added(c.instance) == 2);
  batch.flags = PRECOORD_BATCH_ALLOW_TIGHTENING;
  GIVES(INVALID_ARGUMENT, precoord_admit_within(c.instance, &timing, &calendar, &in_time, &batch, &cy, NULL, NULL));

  batch.flags = 0, cy.duration = 10;
  OK(precoord_admit_within(c.instance, &timing, &calendar, &in_time, &batch, &cy, &admitted, NULL));
  minutes[PRECOORD_TASK_INDEX(task)] = cy.duration;
  OK(precoord_promises(c.instance, &timing, &calendar, promises, NULL));
  HOLDS(promises[PRECOORD_TASK_INDEX(task)] == 10 && promises[1] == 30 && promises[3] == 50);
  HOLDS(verdict_of(c.instance) == PRECOORD_VERDICT_COORDINATED);
  free(c.instance);
}

/* One agent has all tasks, which takes the most room for orders. The last of them is admitted. */
static void the_size_macros_are_enough(uint32_t tasks) {
  static const uint64_t durations[200];
  static const precoord_calendar calendar;
  const precoord_limits limits = {1, tasks, 0, 0};
  const precoord_arrival arrival = {0, 0, 0};
  precoord_timing sized = {durations, COUNT(durations), NULL, 0};
  precoord_batch batch = {NULL, 1, NULL, 0, 0, 0, NULL, NULL};
  precoord_instance *instance;
  precoord_agent agent;
  precoord_task task;
  size_t bytes;
  sized.bytes = PRECOORD_DEADLINE_BYTES(1, tasks, 0) + PRECOORD_CALENDAR_BYTES(tasks);
  sized.memory = malloc(sized.bytes), batch.tasks = &agent;
  OK(precoord_bytes(&limits, &bytes));
  OK(precoord_init(malloc(bytes), bytes, &limits, &instance));
  OK(precoord_add_agent(instance, &agent));
  while (--tasks) OK(precoord_add_task(instance, agent, &task));
  OK(precoord_prepare(instance));
  OK(precoord_admit_within(instance, &sized, &calendar, &in_time, &batch, &arrival, NULL, NULL));
  free(sized.memory), free(instance);
}

int main(void) {
  static const uint32_t sizes[] = {1, 2, 33, 200};
  size_t at;
  each_task_has_a_promise_that_follows_the_clock();
  a_batch_is_admitted_only_within_the_promises();
  for (at = 0; at < COUNT(sizes); at++) the_size_macros_are_enough(sizes[at]);
  return EXIT_SUCCESS;
}
