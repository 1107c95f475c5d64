/* A NOR flash in RAM, which holds the store to its promises. */
enum { PAGES = 4, PAGE = 1024, UNIT = 8 };
static uint8_t cells[PAGES * PAGE];
static bool is_flash_broken;

static int ram_read(void *context, uint32_t address, uint8_t *bytes, size_t count) {
  HOLDS(context == cells && address % UNIT == 0 && count % UNIT == 0);
  memcpy(bytes, cells + address, count);
  return 0;
}

static int ram_program(void *context, uint32_t address, const uint8_t *bytes, size_t count) {
  size_t at;
  HOLDS(context == cells && address % UNIT == 0 && count % UNIT == 0 && address % PAGE + count <= PAGE);
  if (is_flash_broken) return -1;
  for (at = 0; at < count; at++) HOLDS(cells[address + at] == 0xFF);
  memcpy(cells + address, bytes, count);
  return 0;
}

static int ram_erase(void *context, uint32_t page) {
  HOLDS(context == cells && page < PAGES);
  if (is_flash_broken) return -1;
  memset(cells + page * PAGE, 0xFF, PAGE);
  return 0;
}

const precoord_flash flash = {PAGES, PAGE, UNIT, cells, ram_read, ram_program, ram_erase};
