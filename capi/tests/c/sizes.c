/* The header's constant expressions equal the library's own figures. */
#include "testing.h"

int main(void) {
  static const uint32_t sizes[] = {0, 1, 2, 15, 16, 17, 31, 32, 33, 64, 127, 128, 129, 511, 512, 600, 4096, 4097, 70000};
  size_t a, t, p, k, bytes;
  for (a = 0; a < COUNT(sizes); a++) {
    for (t = 0; t < COUNT(sizes); t++) {
      OK(precoord_fvs_bytes(sizes[a], sizes[t], &bytes));
      HOLDS(bytes == PRECOORD_FVS_BYTES(sizes[a], sizes[t]));
      for (p = 0; p < COUNT(sizes); p++) {
        for (k = 0; k < COUNT(sizes); k++) {
          const precoord_limits limits = {sizes[a], sizes[t], sizes[p], sizes[k]};
          OK(precoord_bytes(&limits, &bytes));
          HOLDS(bytes == PRECOORD_BYTES_CAPPED(sizes[a], sizes[t], sizes[p], sizes[k]));
        }
      }
    }
    if (sizes[a] <= 65535) {
      OK(precoord_guard_bytes(sizes[a], &bytes));
      HOLDS(bytes == PRECOORD_GUARD_BYTES(sizes[a]));
    } else {
      GIVES(LIMITS_TOO_LARGE, precoord_guard_bytes(sizes[a], &bytes));
    }
  }
  /* Every number of tasks near those at which another workspace becomes the largest. */
  for (a = 0; a < 48; a++) {
    for (t = 0; t < 520; t++) {
      const precoord_limits limits = {(uint32_t)a, (uint32_t)t, 0, 0};
      OK(precoord_bytes(&limits, &bytes));
      HOLDS(bytes == PRECOORD_BYTES(a, t, 0));
    }
  }
  HOLDS(PRECOORD_BYTES(16, 128, 256) <= 12 * 1024);
  return EXIT_SUCCESS;
}
