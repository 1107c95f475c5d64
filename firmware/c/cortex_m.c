/* A Cortex-M board under QEMU: start-up, semihosting, and measuring. With CLOCK_MHZ, its
   clock, it counts instructions. */
#include <precoord.h>

#include "board.h"

#define SYSTICK ((volatile uint32_t *)0xE000E010)
enum { CONTROL, RELOAD, CURRENT };
#define TICKS 0x1000000u
#define PAINT 0xA5C3F00Du

extern uint32_t bss_start[], bss_end[], stack_top[];
int main(void);

static void semihost(uint32_t operation, uint32_t argument) {
  register uint32_t r0 __asm__("r0") = operation;
  register uint32_t r1 __asm__("r1") = argument;
  __asm__ volatile("bkpt 0xAB" : "+r"(r0) : "r"(r1) : "memory");
}

void board_print(const char *text) { semihost(0x04, (uint32_t)text); }
void board_exit(int is_success) { semihost(0x18, is_success ? 0x20026 : 0x20023); }

#ifdef CLOCK_MHZ
/* With -icount shift=0 an instruction takes a nanosecond, so the timer counts instructions. */
void board_start_counting(void) {
  SYSTICK[RELOAD] = TICKS - 1;
  SYSTICK[CURRENT] = 0;
  SYSTICK[CONTROL] = 5;
}

uint32_t board_instructions(void) {
  return (TICKS - SYSTICK[CURRENT]) % TICKS * (4000 / CLOCK_MHZ) / 4;
}

/* A loop of known length shows that the counting can be trusted. */
static int counts_instructions(void) {
  uint32_t rounds = 50000;
  board_start_counting();
  __asm__ volatile(".syntax unified\n1: subs %0, #1\nbne 1b" : "+l"(rounds) : : "cc");
  return board_instructions() - 99800 < 400;
}
#endif

uint32_t board_peak_stack(void) {
  const uint32_t *word = bss_end;
  while (*word == PAINT) word++;
  return 4 * (uint32_t)(stack_top - word);
}

void precoord_panic(void) {
  board_print("panic\n");
  board_exit(0);
}

static void fault(void) {
  board_print("fault\n");
  board_exit(0);
}

void reset(void) {
  volatile uint32_t *word, *in_use;
#ifdef __ARM_FP
  *(volatile uint32_t *)0xE000ED88 |= 0xFu << 20; /* Switches the floating-point unit on. */
#endif
  __asm__ volatile("mov %0, sp" : "=r"(in_use));
  for (word = bss_start; word < in_use; word++) *word = word < bss_end ? 0 : PAINT;
#ifdef CLOCK_MHZ
  if (!counts_instructions()) board_exit(0);
#endif
  board_exit(main() == 0);
}

__attribute__((section(".vectors"), used)) static const struct {
  uint32_t *stack;
  void (*handlers[3])(void);
} vectors = {stack_top, {reset, fault, fault}};
