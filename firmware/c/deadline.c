/*
 * The finish of the shop's rules, and the most freedom within 25% of its best
 * schedule. Lines that start with "result" must be the same on every target.
 */
enum { JOBS = 8 };
#include "shop.h"

static PRECOORD_MEMORY(time_memory, PRECOORD_DEADLINE_BYTES(MACHINES, TASKS, JOBS));
static const precoord_timing timing = {durations, TASKS, time_memory, sizeof time_memory};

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
  build(JOBS);
  must(precoord_depth_partition(instance));
  report_rules();
  search();
  report_rules();
  report("stack ", board_peak_stack());
  return 0;
}
