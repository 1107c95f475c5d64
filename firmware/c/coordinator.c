/*
 * A coordinator in the controller profile: it admits routes, saves, is reset, and briefs an agent,
 * whose report it takes. Lines that start with "result" must be the same on every target.
 */
#include "program.h"

enum { AGENTS = 16, TASKS = 128, ROUTE = 4, WARD = 0 };

static PRECOORD_MEMORY(memory, PRECOORD_BYTES(AGENTS, TASKS, 256));
static PRECOORD_MEMORY(station_memory, PRECOORD_STATION_BYTES(8, 8, 8));
static precoord_instance *instance;
static uint8_t flash[1400], message[PRECOORD_BRIEF_BYTES(8, 8, 8)];

/* Every message and image ends with its checksum. */
static void report_bytes(const char *label, const uint8_t *bytes, size_t count) {
  uint32_t checksum = 0, at;
  for (at = 1; at <= 4; at++) checksum = checksum << 8 | bytes[count - at];
  report(label, checksum);
}

PART boot(void) {
  static const precoord_limits limits = {AGENTS, TASKS, 256, 0};
  must(precoord_init(memory, sizeof memory, &limits, &instance));
  must(precoord_prepare(instance));
}

PART admit_routes(void) {
  static const precoord_pair route[] = {{PRECOORD_IN_BATCH(0), PRECOORD_IN_BATCH(1)},
                                        {PRECOORD_IN_BATCH(1), PRECOORD_IN_BATCH(2)},
                                        {PRECOORD_IN_BATCH(2), PRECOORD_IN_BATCH(3)}};
  precoord_agent owners[ROUTE];
  precoord_batch batch = {owners, ROUTE, route, ROUTE - 1, AGENTS, 0, NULL, NULL};
  uint32_t task;
  for (task = 0; task < TASKS; task++) {
    owners[task % ROUTE] = (task * (2 * (task / AGENTS) + 1) + (task >= TASKS / 2)) % AGENTS;
    if (task % ROUTE == ROUTE - 1) {
      must(precoord_admit(instance, &batch, NULL, NULL));
      batch.new_agents = 0;
    }
  }
}

PART save_and_restore(void) {
  precoord_byte_list room = {flash, sizeof flash, 0};
  const precoord_slots slots = {{flash, NULL}, {sizeof flash, 0}};
  precoord_image image;
  must(precoord_begin_lineage(instance, 20261220));
  COUNTED("save", precoord_save(instance, &room, &image));
  report("result image-bytes ", (uint32_t)image.count);
  report_bytes("result image ", image.bytes, image.count);
  boot();
  COUNTED("restore", precoord_restore(instance, &slots));
}

/* A task is retired only when the stations that wait for it have been heard from. */
PART hear_from(precoord_agent agent) {
  precoord_byte_list bytes = {message, sizeof message, 0};
  precoord_station *station;
  precoord_image image;
  precoord_report taken;
  must(precoord_brief(instance, agent, &bytes));
  must(precoord_station_init(station_memory, sizeof station_memory, NULL, message, bytes.count, &station));
  must(precoord_station_save(station, &image));
  must(precoord_station_status(station, PRECOORD_COORDINATOR, &bytes));
  must(precoord_take_report(instance, message, bytes.count, NULL, NULL, &taken));
}

/* The ward does what it can without its peers, and reports. */
PART run_ward(void) {
  precoord_byte_list bytes = {message, sizeof message, 0};
  precoord_task tasks[8];
  precoord_task_list startable = {tasks, 8, 0};
  precoord_station *ward;
  precoord_image image;
  precoord_report taken;
  COUNTED("brief", precoord_brief(instance, WARD, &bytes));
  report_bytes("result brief ", message, bytes.count);
  must(precoord_station_init(station_memory, sizeof station_memory, NULL, message, bytes.count, &ward));
  while (must(precoord_station_tasks(ward, PRECOORD_TASK_STARTABLE, &startable)), startable.count) {
    must(precoord_station_start(ward, tasks[0]));
    must(precoord_station_end(ward, tasks[0]));
  }
  must(precoord_station_save(ward, &image));
  report_bytes("result station ", image.bytes, image.count);
  must(precoord_station_status(ward, PRECOORD_COORDINATOR, &bytes));
  COUNTED("take-a-report", precoord_take_report(instance, message, bytes.count, NULL, NULL, &taken));
  report("result retired ", (uint32_t)taken.retired);
}

int main(void) {
  precoord_byte_list bytes = {message, sizeof message, 0};
  precoord_agent peer;
  boot();
  admit_routes();
  save_and_restore();
  COUNTED("first-brief-after-that", precoord_brief(instance, WARD, &bytes));
  for (peer = WARD + 1; peer < AGENTS; peer++) hear_from(peer);
  run_ward();
  report("stack ", board_peak_stack());
  return 0;
}
