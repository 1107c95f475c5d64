/* The board for a micro:bit: its serial port with SLIP frames (RFC 1055), its flash, and a timer. */
#include <precoord.h>

#include "board.h"

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define UART(offset) REGISTER(0x40002000 + (offset))
#define NVMC(offset) REGISTER(0x4001E000 + (offset))
#define SYSTICK(offset) REGISTER(0xE000E010 + (offset))
enum { START_RX = 0, START_TX = 8, RX_READY = 0x108, TX_READY = 0x11C, ENABLE = 0x500, RX = 0x518, TX = 0x51C };
enum { READY = 0x400, CONFIG = 0x504, ERASE_PAGE = 0x508, READ_ONLY = 0, WRITING = 1, ERASING = 2 };
enum { CONTROL = 0, RELOAD = 4, RUNNING = 5, HAS_WRAPPED = 1 << 16, TICKS_PER_FIRING = 16000000 / 25 };
enum { END = 0xC0, ESCAPE = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESCAPE = 0xDD };
enum { PAGE = 1024, FIRST_SLOT = 254 * PAGE, LONGEST_FRAME = 512, FIRINGS_PER_TASK = 10 };
/* The relay watches the machines through frames to this address. */
enum { PLANT = 254, BEGINS = 'B', FINISHES = 'F' };

const precoord_slots flash_slots = {{(const uint8_t *)FIRST_SLOT, (const uint8_t *)FIRST_SLOT + PAGE},
                                    {PAGE, PAGE}};
static uint32_t firings;

static void flash_mode(uint32_t mode) {
  while (!NVMC(READY)) continue;
  NVMC(CONFIG) = mode;
}

void flash_write(size_t slot, const uint8_t *bytes, size_t count) {
  const uint32_t page = FIRST_SLOT + slot * PAGE;
  uint32_t word = 0, at;
  flash_mode(ERASING);
  NVMC(ERASE_PAGE) = page;
  flash_mode(WRITING);
  for (at = 0; at < (count + 3) / 4 * 4; at++) {
    word = word >> 8 | (uint32_t)(at < count ? bytes[at] : 0xFF) << 24;
    if (at % 4 == 3) REGISTER(page + at - 3) = word;
    while (!NVMC(READY)) continue;
  }
  flash_mode(READ_ONLY);
}

static void switch_on(void) {
  static bool is_on;
  if (is_on) return;
  is_on = true;
  UART(ENABLE) = 4;
  UART(START_RX) = UART(START_TX) = 1;
  SYSTICK(RELOAD) = TICKS_PER_FIRING;
  SYSTICK(CONTROL) = RUNNING;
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
      size_t count = 0;
      for (; count < length && count < capacity; count++) bytes[count] = frame[count];
      length = 0;
      return count;
    }
    if (byte != ESCAPE && length < LONGEST_FRAME)
      frame[length++] = !is_escaped ? byte : byte == ESCAPED_END ? END : ESCAPE;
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

bool machine_work_on(precoord_task task) {
  static precoord_task current;
  static uint32_t begun_at;
  if (task != current) {
    current = task;
    begun_at = firings;
    tell_plant(BEGINS, task);
  }
  if (firings - begun_at < FIRINGS_PER_TASK) return false;
  tell_plant(FINISHES, task);
  return true;
}

bool timer_has_fired(void) {
  const bool has_fired = SYSTICK(CONTROL) & HAS_WRAPPED;
  firings += has_fired;
  return has_fired;
}
