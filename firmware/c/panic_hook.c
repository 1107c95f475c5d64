/* Tramples on an instance, which is the one way to make the library panic, to see the hook run. */
#include <precoord.h>

static PRECOORD_MEMORY(memory, PRECOORD_BYTES(1, 8, 0));

int main(void) {
  const precoord_limits limits = {1, 8, 0, 0};
  precoord_instance *instance;
  precoord_agent agent;
  precoord_task task;
  volatile uint32_t *word = (uint32_t *)memory + PRECOORD_INSTANCE_HANDLE_ / 4; /* Past the handle, with its pointers. */
  if (precoord_init(memory, sizeof memory, &limits, &instance) ||
      precoord_add_agent(instance, &agent) || precoord_add_task(instance, agent, &task)) {
    return 1;
  }
  while (word < (uint32_t *)memory + sizeof memory / 4) *word++ = UINT32_MAX;
  return (int)precoord_prepare(instance);
}
