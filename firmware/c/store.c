/* Measures a store of two pages for the agent of station.c. Its flash is RAM, and so takes no time. */
#include "first/A.h"
#include "program.h"

enum { PAGES = 2, PAGE = 2048, UNIT = 8 };
static PRECOORD_MEMORY(memory, PRECOORD_STORE_BYTES(A_TASKS, A_WAITS, A_TELLS, 0));
static volatile uint8_t cells[PAGES * PAGE];

extern const uint8_t *const next_brief;
extern const size_t next_brief_size;

static int read_cells(void *context, uint32_t address, uint8_t *bytes, size_t count) {
  (void)context;
  while (count--) bytes[count] = cells[address + count];
  return 0;
}

static int program_cells(void *context, uint32_t address, const uint8_t *bytes, size_t count) {
  (void)context;
  while (count--) cells[address + count] &= bytes[count];
  return 0;
}

static int erase_cells(void *context, uint32_t page) {
  size_t at;
  (void)context;
  for (at = 0; at < PAGE; at++) cells[page * PAGE + at] = 0xFF;
  return 0;
}

int main(void) {
  static const precoord_flash flash = {PAGES, PAGE, UNIT, NULL, read_cells, program_cells, erase_cells};
  static precoord_store *store;
  static precoord_station *station;
  static precoord_identity identity;
  report("memory ", sizeof memory);
  must(precoord_store_boot(memory, sizeof memory, &flash, a_brief, sizeof a_brief, PRECOORD_BOOT_FIRST_START, 1,
                           &store, &station));
  must(precoord_station_take(station, next_brief, next_brief_size, next_brief_size));
  COUNTED("commit-a-brief", precoord_store_commit(store));
  COUNTED("boot", precoord_store_boot(memory, sizeof memory, &flash, a_brief, sizeof a_brief, 0, 2, &store, &station));
  must(precoord_station_identity(station, &identity));
  report("stack ", board_peak_stack());
  return identity.edition.revision != 2;
}
