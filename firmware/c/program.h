/* What the measuring programs share. */
#include <precoord.h>

#include "board.h"

/* Each part has a frame of its own, so that the peak stack is that of one part. */
#define PART __attribute__((noinline)) static void

static inline void must(precoord_status status) {
  if (status != PRECOORD_STATUS_OK) {
    board_print(precoord_status_text(status));
    board_exit(0);
  }
}

static inline void report(const char *label, uint32_t value) {
  char digits[12], *start = digits + 10;
  digits[10] = '\n';
  digits[11] = 0;
  do *--start = (char)('0' + value % 10); while (value /= 10);
  board_print(label);
  board_print(start);
}

/* Reports the instructions of a call that must succeed. */
#define COUNTED(label, call) \
  (board_start_counting(), must(call), report("instructions " label " ", board_instructions()))
