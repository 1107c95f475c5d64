/* A station in a store. */
#include "testing.h"
#include "ram_flash.h"

enum { BYTES = PRECOORD_STORE_BYTES(2, 2, 2, 0), LONGEST = 256 };
static uint8_t bytes[LONGEST], own[LONGEST];
static precoord_byte_list message = {bytes, LONGEST, 0}, built_in = {own, LONGEST, 0};
static void *memory;
static precoord_store *store;
static precoord_station *station;

static precoord_status boot(uint32_t flags) {
  static uint32_t token;
  return precoord_store_boot(memory, BYTES, &flash, own, built_in.count, flags, ++token, &store, &station);
}

static void save(precoord_instance *instance) {
  precoord_image image;
  OK(precoord_save(instance, &message, &image));
}

static precoord_task first(uint32_t states) {
  precoord_task task;
  OK(precoord_station_first(station, states, &task));
  return task;
}

/* The lab's board is blank, and has the lab's firmware. */
static clinic open_lab(uint64_t lineage) {
  const clinic c = open_clinic();
  const precoord_pair rule = {c.bob.before, c.ann.after};
  OK(precoord_prepare(c.instance));
  OK(precoord_set_constraints(c.instance, &rule, 1, NULL));
  OK(precoord_begin_lineage(c.instance, lineage));
  save(c.instance);
  OK(precoord_brief(c.instance, LAB, &built_in));
  return c;
}

static void send_next_brief(precoord_instance *instance) {
  save(instance);
  OK(precoord_brief(instance, LAB, &message));
  OK(precoord_station_take(station, bytes, LONGEST, message.count));
  OK(precoord_store_commit(store));
}

static void only_what_is_committed_is_told_and_outlasts_a_reset(void) {
  const clinic c = open_lab(7);
  OK(boot(PRECOORD_BOOT_FIRST_START));
  OK(precoord_station_start(station, c.bob.before));
  OK(precoord_station_fail(station, c.bob.before));
  OK(precoord_store_commit(store));
  OK(boot(PRECOORD_BOOT_FIRST_START));
  HOLDS(first(PRECOORD_TASK_FAILED) == c.bob.before && !first(PRECOORD_TASK_STARTABLE));

  OK(precoord_station_retry(station, c.bob.before));
  OK(precoord_station_start(station, c.bob.before));
  is_flash_broken = true;
  GIVES(FLASH_FAILED, precoord_store_commit(store));
  GIVES(UNSAVED, precoord_station_report(station, &message));
  is_flash_broken = false;
  OK(precoord_store_commit(store));
  OK(boot(0));
  HOLDS(first(PRECOORD_TASK_RUNNING) == c.bob.before);
  free(c.instance);
}

static void other_firmware_is_refused_until_it_is_meant(void) {
  const clinic c = open_lab(8);
  precoord_identity identity;
  GIVES(FOREIGN, boot(0));
  GIVES(INVALID_ARGUMENT, boot(4));
  OK(boot(PRECOORD_BOOT_NEW_LINEAGE));
  OK(precoord_station_identity(station, &identity));
  HOLDS(identity.agent == LAB && identity.edition.lineage == 8 && identity.edition.revision == 1);
  OK(precoord_brief(c.instance, WARD, &built_in));
  GIVES(FOREIGN, boot(PRECOORD_BOOT_NEW_LINEAGE));
  free(c.instance);
}

static void a_blank_board_waits_for_a_person(void) {
  const clinic c = open_lab(9);
  precoord_task tasks[2];
  precoord_task_list list = LIST(tasks);
  precoord_report report;
  precoord_status trouble;
  memset(cells, 0xFF, sizeof cells);
  OK(boot(0));
  GIVES(LOST, precoord_station_start(station, c.bob.before));
  OK(precoord_station_report(station, &message));
  OK(precoord_read_report(bytes, message.count, 0, &list, &trouble));
  GIVES(LOST, trouble);
  OK(precoord_take_report(c.instance, bytes, message.count, NULL, NULL, &report));
  send_next_brief(c.instance);
  OK(precoord_in_doubt(c.instance, &list));
  HOLDS(list.count == 2 && !first(PRECOORD_TASK_STARTABLE));
  OK(precoord_settle(c.instance, c.bob.before, false));
  send_next_brief(c.instance);
  HOLDS(first(PRECOORD_TASK_STARTABLE) == c.bob.before);
  free(c.instance);
}

int main(void) {
  memory = malloc(BYTES);
  only_what_is_committed_is_told_and_outlasts_a_reset();
  other_firmware_is_refused_until_it_is_meant();
  a_blank_board_waits_for_a_person();
  free(memory);
  return EXIT_SUCCESS;
}
