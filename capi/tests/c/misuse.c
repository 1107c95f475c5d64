/* Bad calls give a status and change nothing. */
#include "testing.h"

static void lent_memory_is_checked_before_it_is_touched(void) {
  enum { BYTES = PRECOORD_BYTES(1, 1, 1) };
  static PRECOORD_MEMORY(memory, BYTES + 8);
  const precoord_limits limits = {1, 1, 1, 0}, huge = {1, UINT32_MAX, 1, 0};
  precoord_instance *instance = NULL;
  precoord_guard *guard = NULL;
  size_t at;
  memset(memory, 0xAB, sizeof memory);
  GIVES(NULL_POINTER, precoord_init(NULL, BYTES, &limits, &instance));
  GIVES(NULL_POINTER, precoord_init(memory, BYTES, NULL, &instance));
  GIVES(NULL_POINTER, precoord_init(memory, BYTES, &limits, NULL));
  GIVES(MEMORY_TOO_SMALL, precoord_init(memory, BYTES - 1, &limits, &instance));
  GIVES(MISALIGNED, precoord_init((char *)memory + 4, BYTES, &limits, &instance));
  GIVES(LIMITS_TOO_LARGE, precoord_init(memory, BYTES, &huge, &instance));
  GIVES(MEMORY_TOO_SMALL,
        precoord_guard_init(memory, PRECOORD_GUARD_BYTES(0) - 1, NULL, 0, NULL, 0, &guard));
  HOLDS(instance == NULL && guard == NULL);
  for (at = 0; at < sizeof memory; at++) HOLDS(((unsigned char *)memory)[at] == 0xAB);
}

static void handles_must_come_from_init_and_stay_in_place(void) {
  static PRECOORD_MEMORY(elsewhere, PRECOORD_BYTES(3, 8, 8));
  clinic c = open_clinic();
  GIVES(NULL_POINTER, precoord_prepare(NULL));
  GIVES(INVALID_HANDLE, precoord_prepare((precoord_instance *)elsewhere));
  memcpy(elsewhere, c.instance, sizeof elsewhere);
  GIVES(INVALID_HANDLE, precoord_prepare((precoord_instance *)elsewhere));
  GIVES(INVALID_HANDLE, precoord_guard_mark_done((precoord_guard *)c.instance, c.ann.before));
  free(c.instance);
}

static void call_back_in(void *instance, const precoord_pair *rule) {
  GIVES(WRONG_STAGE, precoord_retire((precoord_instance *)instance, &rule->before, 1));
}

static void calls_must_fit_the_stage(void) {
  clinic c = open_clinic();
  precoord_progress progress;
  precoord_task task;
  GIVES(WRONG_STAGE, precoord_dp_star(c.instance));
  GIVES(WRONG_STAGE, precoord_edit(c.instance));
  OK(precoord_prepare(c.instance));
  GIVES(WRONG_STAGE, precoord_prepare(c.instance));
  GIVES(WRONG_STAGE, precoord_add_task(c.instance, WARD, &task));
  GIVES(WRONG_STAGE, precoord_search_step(c.instance, 1, &progress));
  GIVES(WRONG_STAGE, precoord_search_stop(c.instance));
  OK(precoord_search_start(c.instance, 1, 0));
  GIVES(WRONG_STAGE, precoord_search_start(c.instance, 1, 0));
  GIVES(WRONG_STAGE, precoord_depth_partition(c.instance));
  GIVES(WRONG_STAGE, precoord_retire(c.instance, &c.ann.before, 1));
  OK(precoord_search_stop(c.instance));
  HOLDS(added(c.instance) == 1);
  OK(precoord_depth_partition(c.instance));
  OK(precoord_visit_rules(c.instance, WARD, call_back_in, c.instance));
  HOLDS(added(c.instance) == 2);
  free(c.instance);
}

static void bad_ids_and_cycles_are_refused(void) {
  clinic c = open_clinic();
  const precoord_pair back = {c.ann.after, c.ann.before}, unknown = {0, c.ann.before};
  precoord_task task, cycle[2];
  precoord_task_list list = LIST(cycle);
  precoord_pair reason;
  GIVES(UNKNOWN_AGENT, precoord_add_task(c.instance, 2, &task));
  GIVES(UNKNOWN_TASK, precoord_add_precedences(c.instance, &unknown, 1));
  GIVES(UNKNOWN_TASK, precoord_task_at(c.instance, 4, &task));
  GIVES(UNKNOWN_PRECEDENCE, precoord_remove_precedences(c.instance, &back, 1));
  GIVES(NULL_POINTER, precoord_add_precedences(c.instance, NULL, 1));
  GIVES(INVALID_ARGUMENT, precoord_add_precedences(c.instance, &back, SIZE_MAX));
  GIVES(CYCLE, precoord_add_precedences(c.instance, &back, 1));
  OK(precoord_refused_cycle(c.instance, &list));
  HOLDS(list.count == 2 && (cycle[0] ^ cycle[1]) == (c.ann.before ^ c.ann.after));
  OK(precoord_prepare(c.instance));
  GIVES(DIFFERENT_AGENTS, precoord_set_constraints(c.instance, &back, 1, &reason));
  HOLDS(reason.before == back.before && verdict_of(c.instance) == PRECOORD_VERDICT_DEADLOCK);
  free(c.instance);
}

static void short_lists_and_unknown_flags_admit_nothing(void) {
  clinic c = open_clinic();
  const precoord_agent owners[] = {WARD, LAB, WARD, LAB, WARD};
  precoord_batch batch = {owners, 2, NULL, 0, 0, 4, NULL, NULL};
  precoord_task task[1] = {0};
  precoord_task_list list = LIST(task);
  precoord_verdict verdict = 0;
  OK(precoord_prepare(c.instance));
  GIVES(LIST_TOO_SMALL, precoord_check(c.instance, 0, &verdict, &list, NULL));
  HOLDS(list.count == 4 && task[0] == 0 && verdict == 0);
  OK(precoord_dp_star(c.instance));
  GIVES(INVALID_ARGUMENT, precoord_admit(c.instance, &batch, NULL, NULL));
  batch.flags = 0;
  GIVES(LIST_TOO_SMALL, precoord_admit(c.instance, &batch, &list, NULL));
  HOLDS(list.count == 2);
  batch.task_count = 5;
  GIVES(TASKS_FULL, precoord_admit(c.instance, &batch, NULL, NULL));
  GIVES(UNKNOWN_TASK, precoord_task_at(c.instance, 4, task));
  free(c.instance);
}

static void a_refused_guard_leaves_the_live_one_alone(void) {
  static PRECOORD_MEMORY(memory, PRECOORD_GUARD_BYTES(3));
  static PRECOORD_MEMORY(copy, PRECOORD_GUARD_BYTES(3));
  const precoord_task tasks[] = {1, 2, 3}, twice[] = {1, 1};
  const precoord_pair ring[] = {{1, 2}, {2, 3}, {3, 1}};
  precoord_guard *guard;
  OK(precoord_guard_init(memory, sizeof memory, tasks, 2, ring, 1, &guard));
  OK(precoord_guard_mark_done(guard, 1));
  memcpy(copy, memory, sizeof memory);
  GIVES(REPEATED_TASK, precoord_guard_init(memory, sizeof memory, twice, 2, NULL, 0, &guard));
  GIVES(UNKNOWN_TASK, precoord_guard_init(memory, sizeof memory, tasks, 2, ring, 2, &guard));
  GIVES(CONTRADICTION, precoord_guard_init(memory, sizeof memory, tasks, 3, ring, 3, &guard));
  HOLDS(memcmp(copy, memory, sizeof memory) == 0);
  OK(precoord_guard_mark_done(guard, 2));
}

static void every_status_has_its_own_text(void) {
  uint32_t status;
  HOLDS(strcmp(precoord_status_text(PRECOORD_STATUS_OK), "ok") == 0);
  HOLDS(strcmp(precoord_status_text(PRECOORD_STATUS_UNKNOWN_TASK), "unknown task") == 0);
  HOLDS(strcmp(precoord_status_text(PRECOORD_STATUS_UNDECIDED), "undecided") == 0);
  HOLDS(strcmp(precoord_status_text(PRECOORD_STATUS_NOT_RUNNING), "task not running") == 0);
  HOLDS(strcmp(precoord_status_text(UINT32_MAX), "unknown status") == 0);
  for (status = 0; status <= PRECOORD_STATUS_NOT_RUNNING; status++) {
    HOLDS(strcmp(precoord_status_text(status), precoord_status_text(status + 1)) != 0);
  }
}

int main(void) {
  lent_memory_is_checked_before_it_is_touched();
  handles_must_come_from_init_and_stay_in_place();
  calls_must_fit_the_stage();
  bad_ids_and_cycles_are_refused();
  short_lists_and_unknown_flags_admit_nothing();
  a_refused_guard_leaves_the_live_one_alone();
  every_status_has_its_own_text();
  return EXIT_SUCCESS;
}
