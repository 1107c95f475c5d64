/*
 * Fills the controller profile, finds a deadlock, solves, admits an emergency and steps a guard.
 * Lines that start with "result" must be the same on every target. ../rust has the same scenario.
 */
#include <precoord.h>

#include "program.h"

enum { AGENTS = 16, TASKS = 128, PRECEDENCES = 256, ROUTE = 4, WARD = 0, MOST_GUARDED = 10 };

static PRECOORD_MEMORY(memory, PRECOORD_BYTES(AGENTS, TASKS, PRECEDENCES));
static precoord_instance *instance;
static uint32_t random_state;

static uint32_t below(uint32_t bound) {
  random_state = random_state * 1664525 + 1013904223;
  return (random_state >> 16) % bound;
}

static precoord_task task_at(uint32_t index) {
  precoord_task task;
  must(precoord_task_at(instance, index, &task));
  return task;
}

static void mix(void *digest, const precoord_pair *rule) {
  uint32_t *sum = digest;
  *sum = (*sum * 31 + PRECOORD_TASK_INDEX(rule->before)) * 31 + PRECOORD_TASK_INDEX(rule->after);
}

PART report_rules(void) {
  precoord_pair_counts counts;
  uint32_t digest = 0, agent;
  for (agent = 0; agent < AGENTS; agent++) must(precoord_visit_rules(instance, agent, mix, &digest));
  must(precoord_pairs(instance, &counts));
  report("result added ", (uint32_t)counts.added);
  report("result rules ", digest);
}

/* Eight tasks an agent, in routes of four, and then short cross-links until the arena is full. */
PART fill(void) {
  static const precoord_limits limits = {AGENTS, TASKS, PRECEDENCES, 0};
  precoord_agent agent;
  precoord_pair pair;
  precoord_status status = PRECOORD_STATUS_OK;
  uint32_t at, stride = 1, offset = 0;
  must(precoord_init(memory, sizeof memory, &limits, &instance));
  for (at = 0; at < AGENTS; at++) must(precoord_add_agent(instance, &agent));
  for (at = 0; at < TASKS; at++) {
    if (at % AGENTS == 0) stride = 2 * below(8) + 1, offset = below(AGENTS);
    must(precoord_add_task(instance, (at * stride + offset) % AGENTS, &pair.after));
    if (at % ROUTE != 0) must(precoord_add_precedences(instance, &pair, 1));
    pair.before = pair.after;
  }
  while (status != PRECOORD_STATUS_PRECEDENCES_FULL) {
    const uint32_t step = below(ROUTE - 1);
    pair.before = task_at(below(TASKS / ROUTE) * ROUTE + step);
    pair.after = task_at(below(TASKS / ROUTE) * ROUTE + step + 1);
    status = precoord_add_precedences(instance, &pair, 1);
  }
  must(precoord_prepare(instance));
}

PART check(const char *label) {
  precoord_task tasks[2 * AGENTS];
  precoord_task_list cycle = {tasks, 2 * AGENTS, 0};
  precoord_verdict verdict;
  board_start_counting();
  must(precoord_check(instance, PRECOORD_DEFAULT_BUDGET, &verdict, NULL, &cycle));
  report(label, board_instructions());
  report("result verdict ", verdict);
  report("result cycle ", cycle.count);
}

PART solve(void) {
  precoord_progress progress;
  uint32_t longest = 0, steps = 0, thousands = 0;
  board_start_counting();
  must(precoord_dp_star(instance));
  report("instructions dp-star ", board_instructions());
  report_rules();

  must(precoord_search_start(instance, 1, 0));
  do {
    uint32_t instructions;
    board_start_counting();
    must(precoord_search_step(instance, 1000, &progress));
    instructions = board_instructions();
    if (instructions > longest) longest = instructions;
    thousands += instructions / 1000;
    steps++;
  } while (!progress.is_finished);
  must(precoord_search_stop(instance));
  report("instructions longest-search-step ", longest);
  report("instructions whole-search-in-thousands ", thousands);
  report("result steps ", steps);
  report("result minimal ", progress.is_minimal);
}

PART make_room(void) {
  const precoord_task finished[ROUTE] = {task_at(0), task_at(1), task_at(2), task_at(3)};
  board_start_counting();
  must(precoord_retire(instance, finished, ROUTE));
  report("instructions retire ", board_instructions());
}

PART admit(const char *label, uint32_t flags) {
  static const precoord_agent owners[ROUTE] = {WARD, 5, 9, WARD};
  static const precoord_pair route[ROUTE - 1] = {{PRECOORD_IN_BATCH(0), PRECOORD_IN_BATCH(1)},
                                                 {PRECOORD_IN_BATCH(1), PRECOORD_IN_BATCH(2)},
                                                 {PRECOORD_IN_BATCH(2), PRECOORD_IN_BATCH(3)}};
  const precoord_batch batch = {owners, ROUTE, route, ROUTE - 1, 0, flags, NULL, NULL};
  board_start_counting();
  must(precoord_admit(instance, &batch, NULL, NULL));
  report(label, board_instructions());
}

/* The ward always takes the last task that its guard allows. */
PART step_guard(void) {
  PRECOORD_MEMORY(guard_memory, PRECOORD_GUARD_BYTES(MOST_GUARDED));
  precoord_task tasks[MOST_GUARDED];
  precoord_pair rules[2 * MOST_GUARDED];
  precoord_task_list list = {tasks, MOST_GUARDED, 0};
  precoord_pair_list rule_list = {rules, 2 * MOST_GUARDED, 0};
  precoord_guard *guard;
  must(precoord_tasks_of(instance, WARD, &list));
  must(precoord_rules(instance, WARD, &rule_list));
  must(precoord_guard_init(guard_memory, sizeof guard_memory, tasks, list.count, rules,
                           rule_list.count, &guard));
  while (must(precoord_guard_allowed(guard, &list)), list.count > 0) {
    must(precoord_guard_mark_done(guard, tasks[list.count - 1]));
    report("result step ", PRECOORD_TASK_INDEX(tasks[list.count - 1]));
  }
}

int main(void) {
  fill();
  check("instructions check-deadlock ");
  solve();
  report_rules();
  check("instructions check-coordinated ");
  make_room();
  admit("instructions admit ", 0);
  report_rules();
  make_room();
  admit("instructions admit-urgent ", PRECOORD_BATCH_URGENT);
  report_rules();
  check("instructions check-again ");
  step_guard();
  report("stack ", board_peak_stack());
  return 0;
}
