/* Agents that hold, and agents that take ready tasks. */
#include "testing.h"

static const uint64_t durations[8] = {3, 2, 4, 1};
static const precoord_traits beds[] = {{true, true}, {true, true}};
static const precoord_goal any_time = {PRECOORD_NO_DEADLINE, false, NULL, 0, 1, 1};

static precoord_plant plant_of(const precoord_traits *traits) {
  const size_t bytes = PRECOORD_HOLDING_BYTES(3, 8, 0);
  const precoord_plant plant = {traits, 2, {durations, COUNT(durations), malloc(bytes), bytes}, NULL, NULL, false};
  return plant;
}

static precoord_verdict flow_of(precoord_instance *instance, const precoord_plant *plant) {
  precoord_verdict verdict;
  OK(precoord_holding_check(instance, plant, PRECOORD_DEFAULT_BUDGET, &verdict, NULL, NULL));
  return verdict;
}

static void close_plant(clinic c, precoord_plant plant) {
  free(c.instance);
  free(plant.timing.memory);
}

static void two_beds_cannot_swap_their_patients(void) {
  const clinic c = open_clinic();
  const precoord_plant plant = plant_of(beds);
  precoord_task started[4], stuck[4];
  precoord_task_list starts = LIST(started), circle = LIST(stuck), too_short = {stuck, 3, 0};
  precoord_deadline_progress progress;
  precoord_verdict verdict;
  uint64_t promises[8];
  GIVES(WRONG_STAGE, precoord_holding_solve(c.instance, &plant, &any_time, NULL));
  OK(precoord_prepare(c.instance));
  GIVES(NULL_POINTER, precoord_holding_solve(c.instance, NULL, &any_time, NULL));
  GIVES(LIST_TOO_SMALL, precoord_holding_check(c.instance, &plant, PRECOORD_DEFAULT_BUDGET, &verdict, NULL, &too_short));
  OK(precoord_holding_check(c.instance, &plant, PRECOORD_DEFAULT_BUDGET, &verdict, &starts, &circle));
  HOLDS(verdict == PRECOORD_VERDICT_DEADLOCK && starts.count == 2 && circle.count == 4);
  HOLDS(stuck[0] == c.ann.after ? stuck[1] == c.bob.before : stuck[1] == c.ann.before);
  GIVES(NOT_COORDINATED, precoord_holding_promises(c.instance, &plant, promises));

  OK(precoord_holding_solve(c.instance, &plant, &any_time, &progress));
  HOLDS(progress.makespan == 10 && progress.latest_finish == 10 && progress.is_met);
  HOLDS(flow_of(c.instance, &plant) == PRECOORD_VERDICT_COORDINATED);
  OK(precoord_holding_promises(c.instance, &plant, promises));
  HOLDS(promises[1] == 10 || promises[3] == 10);
  close_plant(c, plant);
}

static void the_other_calls_vouch_for_nothing(void) {
  const clinic c = open_clinic();
  const precoord_plant plant = plant_of(beds);
  const precoord_agent ward = WARD;
  const precoord_batch batch = {.tasks = &ward, .task_count = 1};
  uint64_t finish;
  OK(precoord_prepare(c.instance));
  OK(precoord_holding_solve(c.instance, &plant, &any_time, NULL));
  HOLDS(verdict_of(c.instance) == PRECOORD_VERDICT_UNDECIDED);
  GIVES(HAS_TRAITS, precoord_latest_finish(c.instance, &plant.timing, &finish));
  GIVES(HAS_TRAITS, precoord_admit(c.instance, &batch, NULL, NULL));
  HOLDS(!strcmp(precoord_status_text(PRECOORD_STATUS_CANNOT_JOIN), "cannot join"));
  close_plant(c, plant);
}

/* A third patient, who is urgent. Says when that one is promised. */
static uint64_t emergency(bool is_exact) {
  static const precoord_agent route[] = {WARD, LAB};
  static const precoord_pair steps[] = {{PRECOORD_IN_BATCH(0), PRECOORD_IN_BATCH(1)}, {PRECOORD_IN_BATCH(0), PRECOORD_IN_BATCH(2)}};
  static const precoord_agent fork[] = {WARD, LAB, LAB};
  static const precoord_arrival arrivals[] = {{1, 0, PRECOORD_NO_DEADLINE}, {1, 0, PRECOORD_NO_DEADLINE}, {1, 0, PRECOORD_NO_DEADLINE}};
  static const uint64_t with_new_tasks[8] = {3, 2, 4, 1, 1, 1};
  const precoord_batch batch = {.tasks = route, .task_count = 2, .precedences = steps, .precedence_count = 1, .flags = PRECOORD_BATCH_URGENT};
  const precoord_batch forked = {.tasks = fork, .task_count = 3, .precedences = steps, .precedence_count = 2};
  const clinic c = open_clinic();
  precoord_plant plant = plant_of(beds);
  precoord_task ids[2];
  precoord_task_list admitted = LIST(ids);
  uint64_t promises[8];
  plant.is_exact = is_exact;
  OK(precoord_prepare(c.instance));
  OK(precoord_holding_solve(c.instance, &plant, &any_time, NULL));
  GIVES(NO_SINGLE_TAKER, precoord_holding_admit(c.instance, &plant, &any_time, &forked, arrivals, NULL, NULL));
  OK(precoord_holding_admit(c.instance, &plant, &any_time, &batch, arrivals, &admitted, NULL));
  plant.timing.durations = with_new_tasks;
  HOLDS(flow_of(c.instance, &plant) == PRECOORD_VERDICT_COORDINATED);
  OK(precoord_holding_promises(c.instance, &plant, promises));
  close_plant(c, plant);
  return promises[PRECOORD_TASK_INDEX(ids[1])];
}

int main(void) {
  two_beds_cannot_swap_their_patients();
  the_other_calls_vouch_for_nothing();
  HOLDS(emergency(true) == 2);
  HOLDS(emergency(false) > 10);
  return EXIT_SUCCESS;
}
