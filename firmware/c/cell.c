/*
 * Three machines without buffers, and parts that each visit all of them. Lines that start with
 * "result" must be the same on every target.
 */
#include "program.h"

enum { MACHINES = 3, PARTS = 8, TASKS = MACHINES * PARTS };

static PRECOORD_MEMORY(memory, PRECOORD_BYTES_CAPPED(MACHINES, TASKS, TASKS, PARTS));
static PRECOORD_MEMORY(time_memory, PRECOORD_HOLDING_BYTES(MACHINES, TASKS, PARTS));
static uint64_t durations[TASKS];
static const precoord_traits traits[MACHINES] = {{true, true}, {true, true}, {true, true}};
static const precoord_plant plant = {traits, MACHINES, {durations, TASKS, time_memory, sizeof time_memory}, NULL, NULL, false};
static const precoord_goal goal = {PRECOORD_NO_DEADLINE, false, NULL, 0, 0, 1};
static precoord_instance *instance;

/* All parts but the last, which comes later. Every other part goes round the other way. */
PART build(void) {
  static const precoord_limits limits = {MACHINES, TASKS, TASKS, PARTS};
  precoord_pair step = {0, 0};
  precoord_agent machine;
  uint32_t task;
  must(precoord_init(memory, sizeof memory, &limits, &instance));
  for (task = 0; task < MACHINES; task++) must(precoord_add_agent(instance, &machine));
  for (task = 0; task < TASKS - MACHINES; task++) {
    const uint32_t part = task / MACHINES;
    durations[task] = 2 + task * 5 % 7;
    step.before = step.after;
    must(precoord_add_task(instance, (part + task * (1 + part % 2)) % MACHINES, &step.after));
    if (task % MACHINES) must(precoord_add_precedences(instance, &step, 1));
  }
  must(precoord_prepare(instance));
}

PART solve(void) {
  precoord_verdict verdict;
  precoord_deadline_progress progress;
  COUNTED("check-deadlock", precoord_holding_check(instance, &plant, PRECOORD_DEFAULT_BUDGET, &verdict, NULL, NULL));
  report("result verdict ", verdict);
  COUNTED("solve", precoord_holding_solve(instance, &plant, &goal, &progress));
  report("result makespan ", (uint32_t)progress.makespan);
  report("result added ", (uint32_t)progress.added);
  COUNTED("check-coordinated", precoord_holding_check(instance, &plant, PRECOORD_DEFAULT_BUDGET, &verdict, NULL, NULL));
  report("result verdict ", verdict);
}

PART admit(void) {
  static const precoord_agent route[MACHINES] = {2, 0, 1};
  static const precoord_pair steps[] = {{PRECOORD_IN_BATCH(0), PRECOORD_IN_BATCH(1)}, {PRECOORD_IN_BATCH(1), PRECOORD_IN_BATCH(2)}};
  static const precoord_arrival arrivals[MACHINES] = {{3, 0, PRECOORD_NO_DEADLINE}, {5, 0, PRECOORD_NO_DEADLINE}, {2, 0, PRECOORD_NO_DEADLINE}};
  static const precoord_batch batch = {.tasks = route, .task_count = MACHINES, .precedences = steps, .precedence_count = 2};
  precoord_pair_counts pairs;
  COUNTED("admit", precoord_holding_admit(instance, &plant, &goal, &batch, arrivals, NULL, NULL));
  must(precoord_pairs(instance, &pairs));
  report("result free ", (uint32_t)pairs.free);
}

int main(void) {
  build();
  solve();
  report("solving-stack ", board_peak_stack());
  admit();
  report("stack ", board_peak_stack());
  return 0;
}
