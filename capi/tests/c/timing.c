/* Durations and deadlines. */
#include "testing.h"

/* Ann takes 10 at the ward and 20 at the lab, Bob 15 at the lab and 5 at the ward. */
static const uint64_t minutes[] = {10, 20, 15, 5};

static precoord_timing timing_in(size_t bytes) {
  precoord_timing timing = {minutes, COUNT(minutes), NULL, 0};
  timing.memory = malloc(bytes), timing.bytes = bytes;
  return timing;
}

static void rules_have_a_finish_and_plans_have_start_times(void) {
  const clinic c = open_clinic();
  const precoord_task deadlocked[] = {c.bob.after, c.ann.before, c.ann.after, c.bob.before};
  precoord_timing timing = timing_in(PRECOORD_TIMING_BYTES(2, 4));
  precoord_task order[4];
  precoord_task_list plans = LIST(order), too_few = {order, 3, 0};
  uint64_t time, starts[4];
  GIVES(WRONG_STAGE, precoord_lower_bound(c.instance, &timing, &time));
  OK(precoord_prepare(c.instance));
  GIVES(NOT_COORDINATED, precoord_latest_finish(c.instance, &timing, &time));
  OK(precoord_lower_bound(c.instance, &timing, &time));
  HOLDS(time == 35);
  OK(precoord_dp_star(c.instance));
  OK(precoord_latest_finish(c.instance, &timing, &time));
  HOLDS(time == 50);

  GIVES(LIST_TOO_SMALL, precoord_schedule(c.instance, &timing, 1, 0, &too_few, &time));
  OK(precoord_schedule(c.instance, &timing, 1, 0, &plans, &time));
  HOLDS(time == 35 && plans.count == 4 && too_few.count == 4);
  OK(precoord_start_times(c.instance, &timing, order, 4, starts, &time));
  HOLDS(time == 35 && starts[0] == 0 && starts[1] == 15 && starts[2] == 0 && starts[3] == 15);
  GIVES(PLANS_DEADLOCK, precoord_start_times(c.instance, &timing, deadlocked, 4, NULL, &time));
  GIVES(MISSING_TASK, precoord_start_times(c.instance, &timing, order, 3, NULL, &time));
  timing.count = 3;
  GIVES(NO_DURATION, precoord_latest_finish(c.instance, &timing, &time));
  free(timing.memory), free(c.instance);
}

static precoord_deadline_progress searched(precoord_instance *instance, const precoord_timing *timing,
                                           precoord_goal goal) {
  precoord_deadline_progress progress;
  precoord_progress other;
  uint64_t finish;
  OK(precoord_deadline_start(instance, timing, &goal));
  GIVES(WRONG_STAGE, precoord_search_step(instance, 1, &other));
  GIVES(WRONG_STAGE, precoord_latest_finish(instance, timing, &finish));
  do {
    OK(precoord_deadline_step(instance, 1000, &progress));
    HOLDS(added(instance) == progress.added);
  } while (!progress.is_finished);
  OK(precoord_search_stop(instance));
  GIVES(WRONG_STAGE, precoord_deadline_step(instance, 1000, &progress));
  HOLDS(verdict_of(instance) == PRECOORD_VERDICT_COORDINATED);
  return progress;
}

static void a_deadline_costs_freedom(void) {
  static const uint64_t ages[] = {UINT64_MAX, 1, 0, 0};
  const clinic c = open_clinic();
  const precoord_task ann_first[] = {c.ann.before, c.ann.after, c.bob.before, c.bob.after};
  precoord_timing timing = timing_in(PRECOORD_DEADLINE_BYTES(2, 4, 2)), small = timing;
  precoord_goal goal = {34, false, NULL, 0, 1, 0};
  precoord_deadline_progress found;
  OK(precoord_prepare(c.instance));
  small.bytes = 300;
  GIVES(MEMORY_TOO_SMALL, precoord_deadline_start(c.instance, &small, &goal));
  small = timing, small.durations = ages;
  GIVES(TOO_LONG, precoord_deadline_start(c.instance, &small, &goal));
  HOLDS(added(c.instance) == 0);

  found = searched(c.instance, &timing, goal);
  HOLDS(!found.is_met && found.lower_bound == 35 && found.latest_finish == 35);
  goal.deadline = 250, goal.is_slack = true;
  found = searched(c.instance, &timing, goal);
  HOLDS(found.is_met && found.deadline == 43 && found.added == 2);
  goal.deadline = PRECOORD_NO_DEADLINE, goal.is_slack = false, goal.plans = ann_first, goal.plan_count = 4;
  found = searched(c.instance, &timing, goal);
  HOLDS(found.is_met && found.makespan == 50 && found.added == 1);
  free(timing.memory), free(c.instance);
}

/* One agent has all tasks, which takes the most room for orders. */
static void the_size_macros_are_enough(uint32_t agents, uint32_t tasks) {
  static const uint64_t durations[200];
  const precoord_limits limits = {agents, tasks, 0, 0};
  const precoord_goal goal = {0, false, NULL, 0, 0, 0};
  precoord_timing least = timing_in(PRECOORD_TIMING_BYTES(agents, tasks));
  precoord_timing most = timing_in(PRECOORD_DEADLINE_BYTES(agents, tasks, 0));
  precoord_instance *instance;
  precoord_agent agent = 0;
  precoord_task task;
  uint64_t bound;
  size_t bytes;
  OK(precoord_bytes(&limits, &bytes));
  OK(precoord_init(malloc(bytes), bytes, &limits, &instance));
  while (agents--) OK(precoord_add_agent(instance, &agent));
  while (tasks--) OK(precoord_add_task(instance, agent, &task));
  OK(precoord_prepare(instance));
  least.durations = most.durations = durations, least.count = most.count = COUNT(durations);
  OK(precoord_lower_bound(instance, &least, &bound));
  OK(precoord_deadline_start(instance, &most, &goal));
  free(least.memory), free(most.memory), free(instance);
}

int main(void) {
  static const uint32_t sizes[] = {1, 2, 33, 200};
  size_t at;
  rules_have_a_finish_and_plans_have_start_times();
  a_deadline_costs_freedom();
  for (at = 0; at < 16; at++) the_size_macros_are_enough(sizes[at / 4], sizes[at % 4]);
  return EXIT_SUCCESS;
}
