/*
 * Measures the station of agent A, each of whose tasks waits for all tasks of agent B, and is
 * waited for by agent C. There are no rules, so every pass goes to its end and all tasks are listed.
 */
#include "first/A.h"
#include "first/B.h"
#include "program.h"

extern const uint8_t *const next_brief;
extern const size_t next_brief_size;

static PRECOORD_MEMORY(memory, PRECOORD_STATION_BYTES(A_TASKS, A_WAITS, 2 * A_TELLS));
static precoord_station *station;
static precoord_task tasks[A_TASKS];
static uint8_t message[28 + 9 * B_TASKS];

PART hear_from_peer(void) {
  static PRECOORD_MEMORY(peer_memory, PRECOORD_STATION_BYTES(B_TASKS, B_WAITS, B_TELLS));
  precoord_byte_list status = {message, sizeof message, 0};
  precoord_station *peer;
  precoord_image image;
  precoord_task task;
  size_t count;
  must(precoord_station_init(peer_memory, sizeof peer_memory, NULL, b_brief, sizeof b_brief, &peer));
  for (count = 0; count < B_TASKS; count++) {
    must(precoord_station_first(peer, PRECOORD_TASK_STARTABLE, &task));
    must(precoord_station_start(peer, task));
    must(precoord_station_end(peer, task));
  }
  must(precoord_station_save(peer, &image));
  must(precoord_station_status(peer, B_PEER_A, &status));
  COUNTED("take-a-status", precoord_station_receive(station, message, status.count, NULL));
}

int main(void) {
  precoord_task_list list = {tasks, A_TASKS, 0};
  precoord_byte_list status = {message, sizeof message, 0};
  precoord_image image;
  uint32_t state;
  report("memory ", sizeof memory);
  report("brief ", sizeof a_brief);
  COUNTED("init", precoord_station_init(memory, sizeof memory, NULL, a_brief, sizeof a_brief, &station));
  hear_from_peer();
  COUNTED("list-startable", precoord_station_tasks(station, PRECOORD_TASK_STARTABLE, &list));
  COUNTED("ask-about-one", precoord_station_state(station, tasks[A_TASKS - 1], &state));
  COUNTED("check-a-plan", precoord_station_check_plan(station, tasks, A_TASKS, NULL));
  COUNTED("start", precoord_station_start(station, tasks[A_TASKS - 1]));
  COUNTED("end", precoord_station_end(station, tasks[A_TASKS - 1]));
  COUNTED("save", precoord_station_save(station, &image));
  COUNTED("write-a-status", precoord_station_status(station, A_PEER_C, &status));
  COUNTED("take-a-brief", precoord_station_receive(station, next_brief, next_brief_size, NULL));
  report("stack ", board_peak_stack());
  return list.count != A_TASKS || state != PRECOORD_TASK_STARTABLE;
}
