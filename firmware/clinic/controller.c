/* One department's controller. BRIEF is its first brief, from `precoord export --to c`. */
#include <precoord.h>

#include "board.h"

enum { TASKS = 8, LINKS = 16, DATA = 8, BYTES = PRECOORD_STORE_BYTES(TASKS, LINKS, LINKS, DATA) };
static PRECOORD_MEMORY(memory, BYTES);
static uint8_t bytes[BYTES];

static void tell_all(precoord_station *station) {
  precoord_byte_list message = {bytes, BYTES, 0};
  precoord_agent peer = PRECOORD_COORDINATOR;
  if (is_fine(precoord_station_report(station, &message))) link_send(peer, &message);
  while (!precoord_station_next_peer(station, &peer) && peer != PRECOORD_COORDINATOR)
    if (!precoord_station_status(station, peer, &message)) link_send(peer, &message);
}

static void work(precoord_station *station) {
  precoord_task task;
  enum outcome outcome;
  if ((task = task_to_retry())) precoord_station_retry(station, task);
  precoord_station_running(station, &task);
  if (task) {
    if ((outcome = machine_work_on(station, task)) == FINISHED) precoord_station_end(station, task);
    if (outcome == FAILED) precoord_station_fail(station, task);
  } else if (!machine_is_occupied()) { /* Any startable task will do. */
    precoord_station_first(station, PRECOORD_TASK_STARTABLE, &task);
    if (task) precoord_station_start(station, task);
  }
}

int main(void) {
  precoord_store *store;
  precoord_station *station;
  size_t length;
  if (!is_fine(precoord_store_boot(memory, BYTES, &flash, BRIEF, sizeof BRIEF, boot_flags(),
                                   random_number(), &store, &station))) return 1;
  for (;;) {
    if ((length = link_receive(bytes, BYTES))) is_fine(precoord_station_take(station, bytes, BYTES, length));
    /* Store before the machine moves, and before anyone is told. */
    if (!is_fine(precoord_store_commit(store))) continue;
    if (timer_has_fired()) tell_all(station);
    work(station);
  }
}
