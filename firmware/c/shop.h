/* A shop of JOBS jobs on 8 machines. */
#include "program.h"

enum { MACHINES = 8, TASKS = MACHINES * JOBS };

static PRECOORD_MEMORY(memory, PRECOORD_BYTES_CAPPED(MACHINES, TASKS, TASKS, JOBS));
static uint64_t durations[TASKS];
static precoord_instance *instance;

static precoord_agent machine_of(uint32_t task) {
  const uint32_t job = task / MACHINES;
  return (task * (2 * job + 1) + job * job / 2) % MACHINES;
}

/* All tasks get their durations, and those of the first jobs are added. */
PART build(uint32_t jobs) {
  static const precoord_limits limits = {MACHINES, TASKS, TASKS, JOBS};
  precoord_pair step = {0, 0};
  precoord_agent machine;
  uint32_t task, random = 1;
  must(precoord_init(memory, sizeof memory, &limits, &instance));
  for (task = 0; task < MACHINES; task++) must(precoord_add_agent(instance, &machine));
  for (task = 0; task < TASKS; task++) {
    random = random * 1664525 + 1013904223;
    durations[task] = 1 + (random >> 26);
  }
  for (task = 0; task < jobs * MACHINES; task++) {
    step.before = step.after;
    must(precoord_add_task(instance, machine_of(task), &step.after));
    if (task % MACHINES) must(precoord_add_precedences(instance, &step, 1));
  }
  must(precoord_prepare(instance));
}
