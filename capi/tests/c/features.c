/* Every part of the API gives the right answer on a small case. */
#include "testing.h"

static void a_witness_replays_as_a_deadlock(void) {
  clinic c = open_clinic();
  precoord_task plans[4], cycle[4], merged_tasks[4];
  precoord_task_list plan_list = LIST(plans), cycle_list = LIST(cycle), list = LIST(merged_tasks);
  precoord_verdict verdict;
  precoord_merged merged;
  OK(precoord_prepare(c.instance));
  OK(precoord_check(c.instance, 0, &verdict, &plan_list, &cycle_list));
  HOLDS(verdict == PRECOORD_VERDICT_DEADLOCK && plan_list.count == 4 && cycle_list.count == 4);
  HOLDS(plans[0] == c.bob.after && plans[2] == c.ann.after);
  OK(precoord_merge(c.instance, plans, 4, &merged, &list));
  HOLDS(merged == PRECOORD_MERGED_DEADLOCK && list.count == 4);

  OK(precoord_depth_partition(c.instance));
  OK(precoord_merge(c.instance, plans, 4, &merged, &list));
  HOLDS(merged == PRECOORD_MERGED_BROKEN_RULE && list.count == 2 && merged_tasks[0] == c.ann.before);
  {
    const precoord_task legal[] = {c.ann.before, c.bob.after, c.bob.before, c.ann.after};
    OK(precoord_merge(c.instance, legal, 4, &merged, &list));
    HOLDS(merged == PRECOORD_MERGED_JOINT && list.count == 4);
    GIVES(MISSING_TASK, precoord_merge(c.instance, legal, 3, &merged, NULL));
  }
  free(c.instance);
}

static void each_solver_adds_what_it_should(void) {
  clinic c = open_clinic();
  precoord_progress progress;
  OK(precoord_prepare(c.instance));
  OK(precoord_depth_partition(c.instance));
  HOLDS(added(c.instance) == 2);
  OK(precoord_dp_star(c.instance));
  HOLDS(added(c.instance) == 1);
  OK(precoord_search_start(c.instance, 1, 7));
  do {
    OK(precoord_search_step(c.instance, 100, &progress));
    HOLDS(added(c.instance) == progress.added);
  } while (!progress.is_finished);
  OK(precoord_search_stop(c.instance));
  HOLDS(progress.added == 1 && progress.is_minimal && progress.percent == 100);
  HOLDS(verdict_of(c.instance) == PRECOORD_VERDICT_COORDINATED);

  OK(precoord_edit(c.instance));
  OK(precoord_remove_precedences(c.instance, &c.ann, 1));
  OK(precoord_remove_tasks(c.instance, &c.ann.after, 1));
  OK(precoord_prepare(c.instance));
  HOLDS(added(c.instance) == 0 && verdict_of(c.instance) == PRECOORD_VERDICT_COORDINATED);
  free(c.instance);
}

static void rules_that_are_vouched_for_are_not_checked(void) {
  clinic c = open_clinic();
  uint8_t bytes[128];
  precoord_byte_list list = LIST(bytes);
  precoord_image image;
  GIVES(WRONG_STAGE, precoord_assume_coordinated(c.instance));
  OK(precoord_prepare(c.instance));
  OK(precoord_begin_lineage(c.instance, 7));
  OK(precoord_save(c.instance, &list, &image));
  GIVES(NOT_COORDINATED, precoord_brief(c.instance, WARD, &list));
  OK(precoord_assume_coordinated(c.instance));
  OK(precoord_brief(c.instance, WARD, &list));
  free(c.instance);
}

static void remember(void *context, const precoord_pair *pair) { *(precoord_pair *)context = *pair; }

static void a_batch_tightens_only_when_allowed(void) {
  clinic c = open_clinic();
  const precoord_agent pharmacy[] = {2};
  const precoord_pair ward_rule = {c.ann.before, c.bob.after};
  const precoord_pair detour[] = {{c.bob.before, PRECOORD_IN_BATCH(0)},
                                  {PRECOORD_IN_BATCH(0), c.ann.after}};
  precoord_pair reason, tightened = {0, 0};
  precoord_batch batch = {pharmacy, 1, detour, 2, 1, 0, remember, &tightened};
  precoord_task task[1];
  precoord_task_list admitted = LIST(task);
  precoord_agent owner;
  bool is_minimal;
  OK(precoord_prepare(c.instance));
  GIVES(NOT_COORDINATED, precoord_admit(c.instance, &batch, NULL, NULL));
  OK(precoord_set_constraints(c.instance, &ward_rule, 1, NULL));

  GIVES(NEEDS_TIGHTENING, precoord_admit(c.instance, &batch, &admitted, &reason));
  HOLDS(reason.before == c.bob.before && reason.after == c.ann.after && tightened.before == 0);
  batch.flags = PRECOORD_BATCH_ALLOW_TIGHTENING | PRECOORD_BATCH_URGENT;
  OK(precoord_admit(c.instance, &batch, &admitted, NULL));
  HOLDS(admitted.count == 1 && memcmp(&tightened, &reason, sizeof reason) == 0);
  OK(precoord_agent_of(c.instance, task[0], &owner));
  HOLDS(owner == 2 && verdict_of(c.instance) == PRECOORD_VERDICT_COORDINATED);

  OK(precoord_retire(c.instance, task, 1));
  GIVES(UNKNOWN_TASK, precoord_retire(c.instance, task, 1));
  HOLDS(added(c.instance) == 2);
  OK(precoord_free_needless_rules(c.instance, PRECOORD_DEFAULT_BUDGET, &is_minimal));
  HOLDS(is_minimal && added(c.instance) == 1);
  free(c.instance);
}

static void a_guard_holds_an_agent_to_its_rules(void) {
  clinic c = open_clinic();
  precoord_task tasks[2], allowed[2];
  precoord_pair rules[1], reason;
  precoord_task_list task_list = LIST(tasks), allowed_list = LIST(allowed);
  precoord_pair_list rule_list = LIST(rules);
  const precoord_task backward[] = {c.bob.after, c.ann.before};
  precoord_guard *guard;
  bool may_start;
  OK(precoord_prepare(c.instance));
  OK(precoord_depth_partition(c.instance));
  OK(precoord_tasks_of(c.instance, WARD, &task_list));
  OK(precoord_rules(c.instance, WARD, &rule_list));
  free(c.instance);

  OK(precoord_guard_init(malloc(PRECOORD_GUARD_BYTES(2)), PRECOORD_GUARD_BYTES(2), tasks, 2, rules,
                         rule_list.count, &guard));
  OK(precoord_guard_check_plan(guard, tasks, 2, NULL));
  GIVES(BROKEN_RULE, precoord_guard_check_plan(guard, backward, 2, &reason));
  HOLDS(reason.before == c.ann.before && reason.after == c.bob.after);
  OK(precoord_guard_allowed(guard, &allowed_list));
  HOLDS(allowed_list.count == 1 && allowed[0] == c.ann.before);
  GIVES(BROKEN_RULE, precoord_guard_mark_done(guard, c.bob.after));
  GIVES(UNKNOWN_TASK, precoord_guard_mark_done(guard, c.ann.after));
  OK(precoord_guard_mark_done(guard, c.ann.before));
  GIVES(REPEATED_TASK, precoord_guard_mark_done(guard, c.ann.before));
  OK(precoord_guard_may_start(guard, c.bob.after, &may_start));
  HOLDS(may_start);
  free(guard);
}

static void a_feedback_set_minds_blackout_and_weights(void) {
  const precoord_arc arcs[] = {{0, 1}, {1, 0}, {1, 2}, {2, 1}};
  const uint32_t blackout[] = {1, 2}, weights[] = {1, 5, 1};
  precoord_fvs_problem problem = {3, arcs, 4, blackout, 0, NULL};
  uint32_t set[3];
  precoord_vertex_list list = LIST(set);
  const size_t bytes = PRECOORD_FVS_BYTES(3, 4);
  void *memory = malloc(bytes);
  OK(precoord_blackout_fvs(memory, bytes, &problem, &list));
  HOLDS(list.count == 1 && set[0] == 1);
  problem.weights = weights;
  OK(precoord_blackout_fvs(memory, bytes, &problem, &list));
  HOLDS(list.count == 2 && set[0] == 0 && set[1] == 2);
  problem.blackout_count = 2;
  GIVES(BLACKOUT_CYCLE, precoord_blackout_fvs(memory, bytes, &problem, &list));
  HOLDS(list.count == 2 && set[0] + set[1] == 3);
  problem.vertex_count = 2;
  GIVES(UNKNOWN_VERTEX, precoord_blackout_fvs(memory, bytes, &problem, &list));
  free(memory);
}

static void the_local_search_beats_the_greedy_and_precedences_come_back(void) {
  enum { VERTICES = 60, ARCS = 300 };
  const precoord_limits limits = {VERTICES, 2 * VERTICES, ARCS, 2};
  const size_t bytes = PRECOORD_FVS_BYTES(VERTICES, ARCS) + PRECOORD_BYTES(VERTICES, 2 * VERTICES, ARCS);
  void *memory = malloc(bytes);
  precoord_arc arcs[ARCS];
  precoord_pair pairs[ARCS];
  precoord_task tasks[2 * VERTICES];
  uint32_t set[VERTICES], random = 1, at;
  const precoord_fvs_problem problem = {VERTICES, arcs, ARCS, NULL, 0, NULL};
  precoord_vertex_list greedy = LIST(set), searched = LIST(set);
  precoord_pair_list precedences = LIST(pairs);
  precoord_instance *instance;
  precoord_progress progress;
  precoord_agent agent;
  bool is_undecided = true;
  for (at = 0; at < ARCS; at++) {
    random = random * 1664525 + 1013904223;
    arcs[at].tail = at / 5;
    arcs[at].head = (at / 5 + 1 + 11 * (at % 5) + (random >> 16) % 11) % VERTICES;
  }
  OK(precoord_blackout_fvs(memory, bytes, &problem, &greedy));
  OK(precoord_blackout_fvs_search(memory, bytes, &problem, 1, 0, &searched));
  HOLDS(searched.count < greedy.count);

  OK(precoord_init(memory, bytes, &limits, &instance));
  for (at = 0; at < 2 * VERTICES; at++) {
    if (at % 2 == 0) OK(precoord_add_agent(instance, &agent));
    OK(precoord_add_task(instance, agent, &tasks[at]));
  }
  for (at = 0; at < ARCS; at++) {
    pairs[at].before = tasks[2 * arcs[at].tail + 1];
    pairs[at].after = tasks[2 * arcs[at].head];
  }
  OK(precoord_add_precedences(instance, pairs, ARCS));
  memset(pairs, 0, sizeof pairs);
  OK(precoord_precedences(instance, &precedences));
  HOLDS(precedences.count == ARCS && pairs[0].before == tasks[1] && pairs[0].after == tasks[2 * arcs[0].head]);
  OK(precoord_prepare(instance));
  OK(precoord_search_start_with_fvs(instance, 1, 0));
  do OK(precoord_search_step(instance, 1000, &progress)); while (progress.percent == 0);
  OK(precoord_has_tightened_undecided(instance, &is_undecided));
  HOLDS(progress.added <= searched.count && !is_undecided);
  free(memory);
}

static void a_weight_spares_its_agent_in_either_stage(void) {
  precoord_agent heavy;
  for (heavy = WARD; heavy <= LAB; heavy++) {
    clinic c = open_clinic();
    precoord_pair rules[1];
    precoord_pair_list list = LIST(rules);
    GIVES(INVALID_ARGUMENT, precoord_set_weight(c.instance, heavy, 0));
    GIVES(INVALID_ARGUMENT, precoord_set_weight(c.instance, heavy, 1001));
    GIVES(UNKNOWN_AGENT, precoord_set_weight(c.instance, 2, 5));
    if (heavy == WARD) OK(precoord_set_weight(c.instance, heavy, 1000));
    OK(precoord_prepare(c.instance));
    if (heavy == LAB) OK(precoord_set_weight(c.instance, heavy, 2));
    OK(precoord_search_start(c.instance, 1, 0));
    GIVES(WRONG_STAGE, precoord_set_weight(c.instance, heavy, 1));
    OK(precoord_rules(c.instance, heavy, &list));
    HOLDS(list.count == 0 && added(c.instance) == 1);
    free(c.instance);
  }
}

int main(void) {
  a_weight_spares_its_agent_in_either_stage();
  the_local_search_beats_the_greedy_and_precedences_come_back();
  a_witness_replays_as_a_deadlock();
  each_solver_adds_what_it_should();
  rules_that_are_vouched_for_are_not_checked();
  a_batch_tightens_only_when_allowed();
  a_guard_holds_an_agent_to_its_rules();
  a_feedback_set_minds_blackout_and_weights();
  return EXIT_SUCCESS;
}
