/* The next revision for station.c. Its header has the same names as the first, so it stands apart. */
#include <stddef.h>

#include "next/A.h"

const uint8_t *const next_brief = a_brief;
const size_t next_brief_size = sizeof a_brief;
