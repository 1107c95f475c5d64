/*
 * The shop's last job is admitted within a deadline: the old promise, and half of the job's work.
 * Lines that start with "result" must be the same on every target.
 */
enum { JOBS = 6 };
#include "shop.h"

static PRECOORD_MEMORY(time_memory, PRECOORD_DEADLINE_BYTES(MACHINES, TASKS, JOBS) + PRECOORD_CALENDAR_BYTES(TASKS));
static const precoord_timing timing = {durations, TASKS, time_memory, sizeof time_memory};
static precoord_goal goal;

PART report_rules(void) {
  precoord_pair_counts pairs;
  must(precoord_latest_finish(instance, &timing, &goal.deadline));
  must(precoord_pairs(instance, &pairs));
  report("result finish ", (uint32_t)goal.deadline);
  report("result free ", (uint32_t)pairs.free);
}

static precoord_agent machines[MACHINES];
static precoord_pair steps[MACHINES - 1];
static precoord_arrival arrivals[MACHINES];

PART describe_job(void) {
  uint32_t step;
  for (step = 0; step < MACHINES; step++) {
    const uint32_t task = TASKS - MACHINES + step;
    machines[step] = machine_of(task);
    arrivals[step].duration = durations[task], arrivals[step].due = PRECOORD_NO_DEADLINE;
    if (step > 0) steps[step - 1].before = PRECOORD_IN_BATCH(step - 1), steps[step - 1].after = PRECOORD_IN_BATCH(step);
    goal.deadline += durations[task] / 2;
  }
}

PART admit(void) {
  static const precoord_calendar calendar;
  static const precoord_batch job = {machines, MACHINES, steps, MACHINES - 1, 0, 0, NULL, NULL};
  COUNTED("admit-within", precoord_admit_within(instance, &timing, &calendar, &goal, &job, arrivals, NULL, NULL));
}

int main(void) {
  build(JOBS - 1);
  must(precoord_depth_partition(instance));
  report_rules();
  describe_job();
  admit();
  report_rules();
  report("stack ", board_peak_stack());
  return 0;
}
