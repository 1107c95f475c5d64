/* A coordinator and its stations. */
#include "testing.h"

enum { STATION_BYTES = PRECOORD_STATION_BYTES(2, 2, 2), LONGEST = 128 };

static uint8_t bytes[LONGEST];
static precoord_byte_list message = {bytes, LONGEST, 0};

static void save(precoord_instance *instance) {
  precoord_image image;
  OK(precoord_save(instance, &message, &image));
  HOLDS(image.bytes == bytes && image.count == message.count);
}

static clinic published_clinic(void) {
  const clinic c = open_clinic();
  const precoord_pair rule = {c.bob.before, c.ann.after};
  OK(precoord_prepare(c.instance));
  OK(precoord_set_constraints(c.instance, &rule, 1, NULL));
  OK(precoord_begin_lineage(c.instance, 7));
  save(c.instance);
  return c;
}

static precoord_station *open_station(precoord_instance *instance, precoord_agent agent) {
  precoord_station *station;
  OK(precoord_brief(instance, agent, &message));
  OK(precoord_station_init(malloc(STATION_BYTES), STATION_BYTES, NULL, bytes, message.count, &station));
  return station;
}

static uint32_t state_of(const precoord_station *station, precoord_task task) {
  uint32_t state;
  OK(precoord_station_state(station, task, &state));
  return state;
}

static void news_of_a_peer_lets_a_task_start(void) {
  const clinic c = published_clinic();
  precoord_station *ward = open_station(c.instance, WARD), *lab = open_station(c.instance, LAB);
  const precoord_task backward[] = {c.ann.after, c.bob.before};
  precoord_task task;
  precoord_task_list tasks = {&task, 1, 0};
  precoord_agent peer = PRECOORD_COORDINATOR;
  precoord_image image;
  precoord_pair reason;
  uint32_t received;
  GIVES(BROKEN_RULE, precoord_station_check_plan(lab, backward, 2, &reason));
  HOLDS(reason.before == c.bob.before && state_of(lab, c.ann.after) == PRECOORD_TASK_HELD);
  GIVES(STILL_WAITING, precoord_station_start(ward, c.bob.after));
  HOLDS(state_of(ward, c.bob.after) == PRECOORD_TASK_ALLOWED);

  OK(precoord_station_tasks(lab, PRECOORD_TASK_STARTABLE, &tasks));
  OK(precoord_station_start(lab, task));
  HOLDS(task == c.bob.before && state_of(lab, task) == PRECOORD_TASK_RUNNING);
  GIVES(BUSY, precoord_station_start(lab, c.ann.after));
  OK(precoord_station_end(lab, task));
  HOLDS(state_of(lab, task) == PRECOORD_TASK_FINISHED);
  GIVES(UNSAVED, precoord_station_status(lab, WARD, &message));
  OK(precoord_station_save(lab, &image));
  OK(precoord_station_next_peer(lab, &peer));
  OK(precoord_station_status(lab, peer, &message));
  OK(precoord_station_next_peer(lab, &peer));
  HOLDS(peer == PRECOORD_COORDINATOR);

  GIVES(DAMAGED, precoord_station_receive(ward, bytes, message.count - 1, NULL));
  GIVES(FOREIGN, precoord_station_receive(lab, bytes, message.count, NULL));
  OK(precoord_station_receive(ward, bytes, message.count, &received));
  GIVES(OUTDATED, precoord_station_receive(ward, bytes, message.count, NULL));
  HOLDS(received == PRECOORD_RECEIVED_NEWS && state_of(ward, c.bob.after) == PRECOORD_TASK_STARTABLE);
  GIVES(LIST_TOO_SMALL, precoord_station_tasks(ward, PRECOORD_TASK_STARTABLE, &tasks));
  GIVES(INVALID_ARGUMENT, precoord_station_tasks(ward, 64, &tasks));
  GIVES(INVALID_HANDLE, precoord_station_start((precoord_station *)c.instance, task));
  free(ward), free(lab), free(c.instance);
}

static void two_slots_survive_a_cut_at_every_byte(void) {
  static uint8_t flash[2][STATION_BYTES], older[STATION_BYTES];
  static PRECOORD_MEMORY(memory, STATION_BYTES);
  const precoord_slots slots = {{flash[0], flash[1]}, {STATION_BYTES, STATION_BYTES}};
  const clinic c = published_clinic();
  precoord_station *ward = open_station(c.instance, WARD), *restored;
  precoord_image image, none;
  precoord_task running;
  size_t written;
  GIVES(DAMAGED, precoord_station_init(memory, sizeof memory, &slots, NULL, 0, &restored));
  OK(precoord_station_save(ward, &image));
  memcpy(flash[image.slot], image.bytes, image.count);
  OK(precoord_station_save(ward, &none));
  HOLDS(none.count == 0);
  OK(precoord_station_start(ward, c.ann.before));
  OK(precoord_station_save(ward, &image));
  for (written = 0; written <= image.count; written++) {
    memcpy(flash[image.slot], image.bytes, written);
    OK(precoord_station_init(memory, sizeof memory, &slots, NULL, 0, &restored));
    OK(precoord_station_running(restored, &running));
    HOLDS(running == (memcmp(flash[image.slot], image.bytes, image.count) ? 0 : c.ann.before));
  }

  /* A refused start leaves the station that lives there alone. */
  memcpy(older, memory, STATION_BYTES);
  GIVES(DAMAGED, precoord_station_init(memory, sizeof memory, NULL, bytes, 30, &restored));
  GIVES(MEMORY_TOO_SMALL, precoord_station_init(memory, image.count, &slots, NULL, 0, &restored));
  /* The handle has padding, which valgrind lets nobody compare. */
  HOLDS(memcmp(older + PRECOORD_STATION_HANDLE_, (uint8_t *)memory + PRECOORD_STATION_HANDLE_,
               STATION_BYTES - PRECOORD_STATION_HANDLE_) == 0);
  OK(precoord_station_running(restored, &running));
  HOLDS(running == c.ann.before);
  free(ward), free(c.instance);
}

static void note(void *late, precoord_task task) { *(precoord_task *)late = task; }

static void a_restored_coordinator_learns_of_a_late_precedence(void) {
  const precoord_limits limits = {2, 4, 4, 0};
  const clinic c = published_clinic();
  const precoord_slots slots = {{NULL, bytes}, {0, LONGEST}};
  const precoord_pair afterthought = {c.bob.before, c.ann.before};
  const precoord_batch batch = {NULL, 0, &afterthought, 1, 0, 0, NULL, NULL};
  precoord_byte_list no_room = {NULL, 0, 0};
  precoord_task late = 0, listed;
  precoord_task_list tasks = {&listed, 1, 0};
  precoord_instance *instance;
  precoord_station *ward;
  precoord_edition edition;
  precoord_report report;
  precoord_image image;
  uint32_t received;
  OK(precoord_init(malloc(PRECOORD_BYTES(2, 4, 4)), PRECOORD_BYTES(2, 4, 4), &limits, &instance));
  OK(precoord_prepare(instance));
  GIVES(NO_LINEAGE, precoord_save(instance, &no_room, &image));
  OK(precoord_restore(instance, &slots));
  GIVES(NOT_EMPTY, precoord_restore(instance, &slots));
  ward = open_station(instance, WARD);
  OK(precoord_station_start(ward, c.ann.before));

  OK(precoord_admit(instance, &batch, NULL, NULL));
  GIVES(LIST_TOO_SMALL, precoord_save(instance, &no_room, &image));
  GIVES(UNSAVED, precoord_saved_edition(instance, &edition));
  save(instance);
  OK(precoord_saved_edition(instance, &edition));
  HOLDS(no_room.count == message.count && edition.lineage == 7 && edition.revision == 2);
  OK(precoord_brief(instance, WARD, &message));
  OK(precoord_station_receive(ward, bytes, message.count, &received));
  OK(precoord_station_tasks(ward, PRECOORD_TASK_LATE, &tasks));
  HOLDS(received == (PRECOORD_RECEIVED_BRIEF | PRECOORD_RECEIVED_TOO_LATE) && listed == c.ann.before);
  OK(precoord_station_save(ward, &image));
  OK(precoord_station_status(ward, PRECOORD_COORDINATOR, &message));
  OK(precoord_take_report(instance, bytes, message.count, note, &late, &report));
  HOLDS(late == c.ann.before && report.agent == WARD && report.revision == 2);
  free(ward), free(instance), free(c.instance);
}

static void a_task_that_is_cancelled_while_it_runs_is_named_and_stays(void) {
  const clinic c = published_clinic();
  precoord_station *ward = open_station(c.instance, WARD);
  precoord_task late = 0;
  precoord_image image;
  precoord_report report;
  precoord_task running;
  precoord_task_list list = {&running, 1, 0};
  precoord_status trouble;
  const precoord_task both[] = {c.ann.before, c.bob.after};
  OK(precoord_station_start(ward, c.ann.before));
  GIVES(UNKNOWN_TASK, precoord_cancel(c.instance, &late, 1));
  OK(precoord_cancel(c.instance, both, 2));
  save(c.instance);
  OK(precoord_brief(c.instance, WARD, &message));
  OK(precoord_station_receive(ward, bytes, message.count, NULL));
  OK(precoord_station_save(ward, &image));
  OK(precoord_station_report(ward, &message));
  OK(precoord_read_report(bytes, message.count, PRECOORD_TASK_RUNNING, &list, &trouble));
  HOLDS(running == c.ann.before && trouble == PRECOORD_STATUS_OK);
  OK(precoord_take_report(c.instance, bytes, message.count, note, &late, &report));
  HOLDS(late == c.ann.before && report.retired == 1);
  GIVES(DAMAGED, precoord_read_report(bytes, message.count - 1, 0, &list, &trouble));
  free(ward), free(c.instance);
}

int main(void) {
  news_of_a_peer_lets_a_task_start();
  two_slots_survive_a_cut_at_every_byte();
  a_restored_coordinator_learns_of_a_late_precedence();
  a_task_that_is_cancelled_while_it_runs_is_named_and_stays();
  return EXIT_SUCCESS;
}
