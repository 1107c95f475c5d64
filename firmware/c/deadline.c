/*
 * A shop of 8 jobs on 8 machines: the finish of its rules, and the most freedom within 25% of its best
 * schedule. Lines that start with "result" must be the same on every target.
 */
#include "program.h"

enum { MACHINES = 8, JOBS = 8, TASKS = MACHINES * JOBS };

static PRECOORD_MEMORY(memory, PRECOORD_BYTES_CAPPED(MACHINES, TASKS, TASKS, JOBS));
static PRECOORD_MEMORY(time_memory, PRECOORD_DEADLINE_BYTES(MACHINES, TASKS, JOBS));
static uint64_t durations[TASKS];
static const precoord_timing timing = {durations, TASKS, time_memory, sizeof time_memory};
static precoord_instance *instance;

PART build(void) {
  static const precoord_limits limits = {MACHINES, TASKS, TASKS, JOBS};
  precoord_pair step = {0, 0};
  precoord_agent machine;
  uint32_t task, random = 1;
  must(precoord_init(memory, sizeof memory, &limits, &instance));
  for (task = 0; task < MACHINES; task++) must(precoord_add_agent(instance, &machine));
  for (task = 0; task < TASKS; task++) {
    const uint32_t job = task / MACHINES;
    step.before = step.after;
    must(precoord_add_task(instance, (task * (2 * job + 1) + job * job / 2) % MACHINES, &step.after));
    if (task % MACHINES) must(precoord_add_precedences(instance, &step, 1));
    random = random * 1664525 + 1013904223;
    durations[PRECOORD_TASK_INDEX(step.after)] = 1 + (random >> 26);
  }
  must(precoord_prepare(instance));
}

PART report_rules(void) {
  precoord_pair_counts pairs;
  uint64_t finish;
  COUNTED("latest-finish", precoord_latest_finish(instance, &timing, &finish));
  must(precoord_pairs(instance, &pairs));
  report("result finish ", (uint32_t)finish);
  report("result free ", (uint32_t)pairs.free);
}

PART search(void) {
  static const precoord_goal goal = {250, true, NULL, 0, 0, 1};
  precoord_deadline_progress progress;
  uint32_t longest = 0, thousands = 0, step;
  COUNTED("deadline-start", precoord_deadline_start(instance, &timing, &goal));
  do {
    board_start_counting();
    must(precoord_deadline_step(instance, 1000, &progress));
    step = board_instructions();
    if (step > longest) longest = step;
    thousands += step / 1000;
  } while (!progress.is_finished);
  must(precoord_search_stop(instance));
  report("instructions longest-deadline-step ", longest);
  report("instructions deadline-in-thousands ", thousands);
  report("result makespan ", (uint32_t)progress.makespan);
  report("result met ", progress.is_met);
}

int main(void) {
  build();
  must(precoord_depth_partition(instance));
  report_rules();
  search();
  report_rules();
  report("stack ", board_peak_stack());
  return 0;
}
