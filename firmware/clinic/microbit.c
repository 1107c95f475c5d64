/* The board for a micro:bit: its serial port with SLIP frames (RFC 1055), its flash, a timer and noise. */
#include <precoord.h>

#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART(offset) REGISTER(0x40002000 + (offset))
#define NVMC(offset) REGISTER(0x4001E000 + (offset))
#define TIMER(offset) REGISTER(0x40008000 + (offset))
#define RNG(offset) REGISTER(0x4000D000 + (offset))
enum { START_RX = 0, START_TX = 8, RX_READY = 0x108, TX_READY = 0x11C, ENABLE = 0x500, RX = 0x518, TX = 0x51C };
enum { READY = 0x400, CONFIG = 0x504, ERASE_PAGE = 0x508, READ_ONLY = 0, WRITING = 1, ERASING = 2 };
enum { START = 0, HAS_MATCHED = 0x140, SHORTCUTS = 0x200, PRESCALER = 0x510, MATCH = 0x540 };
enum { CLEAR_ON_MATCH = 1, FROM_16_MHZ_TO_1 = 4, MICROSECONDS = 40000 };
enum { STOP = 4, HAS_VALUE = 0x100, VALUE = 0x508 };
enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };
enum { PAGE = 1024, PAGES = 4, STORE = 252 * PAGE, LONGEST_FRAME = 1024, FIRINGS_PER_TASK = 10 };
/* Whoever puts a board into service writes "NEW!" here. A spare from the shelf does not have it. */
enum { SERVICE_WORD = STORE - PAGE, IS_NEW = 0x2157454E };
/* The relay plays the machines, through frames to this address. A task ends only once the relay has
 * answered its beginning, so a relay that lags still knows what each machine is doing. It is also the
 * sensor that says whether a part is on the machine. */
enum { PLANT = 254, BEGINS = 'B', FINISHES = 'F', ALARM = 'A', SENSOR = 'S' };

static uint32_t firings;
static precoord_task may_finish;
static bool has_part;

static uint32_t word_at(const uint8_t *bytes) {
  return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

static void flash_mode(uint32_t mode) {
  while (!NVMC(READY)) continue;
  NVMC(CONFIG) = mode;
}

static int flash_read(void *context, uint32_t address, uint8_t *bytes, size_t count) {
  (void)context;
  while (count--) bytes[count] = ((const volatile uint8_t *)STORE)[address + count];
  return 0;
}

/* This chip reports no failure. The store finds one when it reads back. */
static int flash_program(void *context, uint32_t address, const uint8_t *bytes, size_t count) {
  (void)context;
  for (; count > 0; count -= 4, address += 4, bytes += 4) {
    flash_mode(WRITING);
    REGISTER(STORE + address) = word_at(bytes);
  }
  flash_mode(READ_ONLY);
  return 0;
}

static int flash_erase(void *context, uint32_t page) {
  (void)context;
  flash_mode(ERASING);
  NVMC(ERASE_PAGE) = STORE + page * PAGE;
  flash_mode(READ_ONLY);
  return 0;
}

const precoord_flash flash = {PAGES, PAGE, 4, NULL, flash_read, flash_program, flash_erase};

/* The word is used up first. If the power fails right after, the station is lost, which is safe. */
uint32_t boot_flags(void) {
  if (REGISTER(SERVICE_WORD) != IS_NEW) return 0;
  flash_mode(WRITING);
  REGISTER(SERVICE_WORD) = 0;
  flash_mode(READ_ONLY);
  return PRECOORD_BOOT_FIRST_START;
}

uint32_t random_number(void) {
  uint32_t number = 0, byte;
  RNG(START) = 1;
  for (byte = 0; byte < 4; byte++) {
    RNG(HAS_VALUE) = 0;
    while (!RNG(HAS_VALUE)) continue;
    number = number << 8 | RNG(VALUE);
  }
  RNG(STOP) = 1;
  return number;
}

static void switch_on(void) {
  static bool is_on;
  if (is_on) return;
  is_on = true;
  UART(ENABLE) = 4;
  UART(START_RX) = UART(START_TX) = 1;
  TIMER(MATCH) = MICROSECONDS;
  TIMER(SHORTCUTS) = CLEAR_ON_MATCH;
  TIMER(PRESCALER) = FROM_16_MHZ_TO_1;
  TIMER(START) = 1;
}

size_t link_receive(uint8_t *bytes, size_t capacity) {
  static uint8_t frame[LONGEST_FRAME];
  static size_t length;
  static bool is_escaped;
  switch_on();
  while (UART(RX_READY)) {
    uint8_t byte;
    UART(RX_READY) = 0;
    byte = (uint8_t)UART(RX);
    if (byte == END) {
      const size_t whole = length;
      size_t at;
      for (at = 0; at < whole && at < capacity && at < LONGEST_FRAME; at++) bytes[at] = frame[at];
      length = 0;
      if (whole == 5 && frame[0] == FINISHES) may_finish = word_at(frame + 1);
      else if (whole == 2 && frame[0] == SENSOR) has_part = frame[1];
      else return whole;
      return 0;
    }
    if (byte != ESCAPE && length++ < LONGEST_FRAME)
      frame[length - 1] = !is_escaped ? byte : byte == ESCAPED_END ? END : ESCAPE;
    is_escaped = byte == ESCAPE;
  }
  return 0;
}

static void put(uint8_t byte) {
  UART(TX_READY) = 0;
  UART(TX) = byte;
  while (!UART(TX_READY)) continue;
}

/* A frame's first byte is its address. */
void link_send(precoord_agent to, const precoord_byte_list *message) {
  size_t at;
  switch_on();
  put(END);
  for (at = 0; at <= message->count; at++) {
    const uint8_t byte = at == 0 ? (uint8_t)to : message->items[at - 1];
    if (byte == END || byte == ESCAPE) put(ESCAPE);
    put(byte == END ? ESCAPED_END : byte == ESCAPE ? ESCAPED_ESCAPE : byte);
  }
  put(END);
}

static void tell_plant(uint8_t event, precoord_task task) {
  uint8_t bytes[5] = {event, (uint8_t)task, (uint8_t)(task >> 8), (uint8_t)(task >> 16), (uint8_t)(task >> 24)};
  const precoord_byte_list message = {bytes, 5, 5};
  link_send(PLANT, &message);
}

enum outcome machine_work_on(const precoord_station *station, precoord_task task) {
  static precoord_task current;
  static uint32_t begun_at;
  (void)station; /* All tasks of this machine are alike. */
  if (task != current) {
    current = task;
    begun_at = firings;
    tell_plant(BEGINS, task);
  }
  if (firings - begun_at < FIRINGS_PER_TASK || task != may_finish) return WORKING;
  tell_plant(FINISHES, task);
  return FINISHED;
}

#ifdef HAS_NO_BUFFER
bool machine_is_occupied(void) { return has_part; }
#endif

precoord_task task_to_retry(void) { return 0; }

bool is_fine(precoord_status status) {
  if (status != PRECOORD_STATUS_OK) tell_plant(ALARM, status);
  return status == PRECOORD_STATUS_OK;
}

bool timer_has_fired(void) {
  const bool has_fired = TIMER(HAS_MATCHED);
  if (has_fired) TIMER(HAS_MATCHED) = 0;
  firings += has_fired;
  return has_fired;
}
