/* The manual's controller, on a board that sends it a brief of each size, and plays its machine. */
#include <setjmp.h>

#include "testing.h"
#include "ram_flash.h"

/* What follows a brief is padding. */
static uint8_t first_brief[64];
#define BRIEF first_brief
#define main controller_main
#include "../../../firmware/clinic/controller.c"
#undef main

enum { MOST = 160, FAILS_ONCE = 2, LONGEST = PRECOORD_BRIEF_BYTES(MOST, 0, 0) + PRECOORD_EXTRA_BYTES(MOST, 1) };
static PRECOORD_MEMORY(office, PRECOORD_BYTES(1, MOST, 1));
static uint8_t brief[LONGEST], image_bytes[64 * 1024], labels[MOST];
static precoord_byte_list to_send = {brief, LONGEST, 0};
static jmp_buf switch_off;
static struct {
  unsigned turns, last_turn, done, alarms, failures, times_done[MOST];
  precoord_task failed;
  precoord_status trouble;
} seen;

uint32_t boot_flags(void) { return PRECOORD_BOOT_FIRST_START; }
uint32_t random_number(void) { return 1; }
bool timer_has_fired(void) { return seen.turns % 16 == 0 || seen.turns == seen.last_turn; }

/* First the brief with one bit wrong, and then the brief. */
size_t link_receive(uint8_t *buffer, size_t capacity) {
  if (seen.turns++ == seen.last_turn) longjmp(switch_off, 1);
  if (seen.turns > 2) return 0;
  memcpy(buffer, brief, to_send.count < capacity ? to_send.count : capacity);
  buffer[0] ^= seen.turns == 1;
  return to_send.count;
}

void link_send(precoord_agent to, const precoord_byte_list *message) {
  precoord_task_list none = {NULL, 0, 0};
  HOLDS(to == PRECOORD_COORDINATOR);
  OK(precoord_read_report(message->items, message->count, 0, &none, &seen.trouble));
}

enum outcome machine_work_on(const precoord_station *station, precoord_task task) {
  const uint8_t *data;
  size_t count;
  OK(precoord_station_data(station, task, &data, &count));
  HOLDS(count == 0 || (count == 1 && data[0] == labels[PRECOORD_TASK_INDEX(task)]));
  if (PRECOORD_TASK_INDEX(task) == FAILS_ONCE && !seen.failures++) return seen.failed = task, FAILED;
  HOLDS(seen.times_done[PRECOORD_TASK_INDEX(task)]++ == 0);
  seen.done++;
  return FINISHED;
}

precoord_task task_to_retry(void) { return seen.turns % 8 == 0 ? seen.failed : 0; }

bool is_fine(precoord_status status) {
  if (status != PRECOORD_STATUS_OK) GIVES(MEMORY_TOO_SMALL, status);
  seen.alarms += status != PRECOORD_STATUS_OK;
  return status == PRECOORD_STATUS_OK;
}

/* The first brief has one task, and the next has `tasks`. */
static void write_briefs(size_t tasks, size_t data_bytes) {
  static const precoord_agent owners[MOST];
  const precoord_limits limits = {1, MOST, 1, 0};
  const precoord_batch batch = {owners, tasks - 1, NULL, 0, 0, 0, NULL, NULL};
  const precoord_extras extras = {labels, data_bytes, MOST, 0};
  precoord_byte_list first = {first_brief, sizeof first_brief, 0}, room = LIST(image_bytes);
  precoord_instance *instance;
  precoord_image image;
  precoord_agent agent;
  precoord_task task;
  OK(precoord_init(office, sizeof office, &limits, &instance));
  OK(precoord_add_agent(instance, &agent));
  OK(precoord_add_task(instance, agent, &task));
  OK(precoord_prepare(instance));
  OK(precoord_begin_lineage(instance, 7));
  OK(precoord_save(instance, &room, &image));
  OK(precoord_brief(instance, agent, &first));
  OK(precoord_admit(instance, &batch, NULL, NULL));
  OK(precoord_save(instance, &room, &image));
  OK(precoord_brief_with(instance, agent, &extras, &to_send));
}

/* Whether the brief had room. Either all its tasks are done, or a person is called. */
static bool run_day(size_t tasks, size_t data_bytes) {
  write_briefs(tasks, data_bytes);
  memset(cells, 0xFF, sizeof cells);
  memset(&seen, 0, sizeof seen);
  seen.last_turn = 2 * (unsigned)tasks + 16;
  if (!setjmp(switch_off)) {
    controller_main();
    HOLDS(!"the controller has stopped");
  }
  HOLDS(seen.done == (seen.alarms ? 1 : tasks));
  HOLDS(seen.trouble == (seen.alarms ? PRECOORD_STATUS_MEMORY_TOO_SMALL : PRECOORD_STATUS_OK));
  return !seen.alarms;
}

int main(void) {
  size_t tasks, most_done = 0;
  for (tasks = 0; tasks < MOST; tasks++) labels[tasks] = (uint8_t)(tasks + 1);
  for (tasks = 2; tasks <= MOST; tasks++) {
    const bool has_fitted_with_data = run_day(tasks, 1);
    HOLDS(has_fitted_with_data || tasks > TASKS);
    if (run_day(tasks, 0)) most_done = tasks;
  }
  /* Short ids let more fit than the memory was sized for, and the last briefs overflow the buffer. */
  HOLDS(most_done > TASKS && most_done < MOST && to_send.count > BYTES);
  return EXIT_SUCCESS;
}
