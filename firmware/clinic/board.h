/* What a controller needs of its board. None of it knows about precoord's rules. */

/* Two pages of flash. */
extern const precoord_slots flash_slots;
void flash_write(size_t slot, const uint8_t *bytes, size_t count);

/* The link may lose or damage a message. link_receive returns 0 while no whole one is there. */
size_t link_receive(uint8_t *bytes, size_t capacity);
void link_send(precoord_agent to, const precoord_byte_list *message);

/* Begins the task or goes on with it, and says whether it is finished. After a reset the machine
   must find out for itself how far it had got. */
bool machine_work_on(precoord_task task);

/* True a few times a second. */
bool timer_has_fired(void);
