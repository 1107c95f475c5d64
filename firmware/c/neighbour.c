/* A program that uses its own C library beside precoord. It is linked, and never run. */
#include <math.h>
#include <precoord.h>
#include <string.h>

/* This compiler makes enums as small as it can. */
typedef char enums_are_wide[sizeof(enum precoord_verdict) == 4 && sizeof(enum precoord_merged) == 4 &&
                                    sizeof(enum precoord_status) == 4
                                ? 1
                                : -1];

static PRECOORD_MEMORY(memory, PRECOORD_BYTES(2, 8, 8));
volatile float angle;
volatile double divisor;

int main(void) {
  static precoord_limits limits = {2, 8, 8, 0}, copy;
  precoord_instance *instance;
  memcpy(&copy, &limits, sizeof copy);
  angle = sinf(angle) + (float)(3.0 / divisor);
  return memcmp(&copy, &limits, sizeof copy) || precoord_init(memory, sizeof memory, &limits, &instance);
}
