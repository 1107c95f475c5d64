/* What a controller needs of its board. None of it knows about precoord's rules. */

/* Some pages that only the store uses. */
extern const precoord_flash flash;

/* PRECOORD_BOOT_FIRST_START once, after a person has put this board into service. Otherwise 0. */
uint32_t boot_flags(void);
uint32_t random_number(void);

/* The link may lose or damage a message. link_receive returns 0 while no whole one is there, and
   otherwise its length, of which it has kept no more than `capacity`. */
size_t link_receive(uint8_t *bytes, size_t capacity);
void link_send(precoord_agent to, const precoord_byte_list *message);

/* Begins the task or goes on with it. precoord_station_data says what the task is. After a reset
   the machine must find out for itself how far it had got. */
enum outcome { WORKING, FINISHED, FAILED };
enum outcome machine_work_on(const precoord_station *station, precoord_task task);

/* Whether a finished part is still on the machine, as a sensor says. */
#ifdef HAS_NO_BUFFER
bool machine_is_occupied(void);
#else
#define machine_is_occupied() false
#endif

/* A task that has failed, if a person has asked for another try. Otherwise 0. */
precoord_task task_to_retry(void);

/* Whether the status is OK. For any other it calls a person, as with a lamp. */
bool is_fine(precoord_status status);

/* True a few times a second. */
bool timer_has_fired(void);
