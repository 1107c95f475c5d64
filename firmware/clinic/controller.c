/* One department's controller. BRIEF is its first brief, from `precoord export --to c`. */
#include <precoord.h>

#include "board.h"

enum { TASKS = 8, LINKS = 16, LONGEST = PRECOORD_BRIEF_BYTES(TASKS, LINKS, LINKS) };
static PRECOORD_MEMORY(memory, PRECOORD_STATION_BYTES(TASKS, LINKS, LINKS));

int main(void) {
  uint8_t bytes[LONGEST];
  precoord_task next[TASKS], running;
  precoord_agent peer = PRECOORD_COORDINATOR;
  precoord_task_list allowed = {next, TASKS, 0};
  precoord_byte_list message = {bytes, LONGEST, 0};
  precoord_station *station;
  precoord_image image;
  size_t count;

  /* After a reset this goes on from the flash. */
  precoord_status status =
      precoord_station_init(memory, sizeof memory, &flash_slots, BRIEF, sizeof BRIEF, &station);

  while (status == PRECOORD_STATUS_OK) {
    /* A message that is damaged or old is refused, and changes nothing. */
    if ((count = link_receive(bytes, LONGEST))) precoord_station_receive(station, bytes, count, NULL);

    /* Any allowed task will do. Its start is refused until the peers have done their part. */
    precoord_station_running(station, &running);
    precoord_station_tasks(station, PRECOORD_TASK_ALLOWED | PRECOORD_TASK_STARTABLE, &allowed);
    if (running && machine_work_on(running)) precoord_station_end(station, running);
    if (!running && allowed.count) precoord_station_start(station, next[allowed.count - 1]);

    /* Store before the machine moves, and before anyone is told. */
    status = precoord_station_save(station, &image);
    if (status == PRECOORD_STATUS_OK && image.count) flash_write(image.slot, image.bytes, image.count);

    if (timer_has_fired()) do {
      if (!precoord_station_status(station, peer, &message)) link_send(peer, &message);
    } while (!precoord_station_next_peer(station, &peer) && peer != PRECOORD_COORDINATOR);
  }
  return (int)status;
}
