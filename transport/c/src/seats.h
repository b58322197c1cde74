/* The table of seats, one for each open end. */
#ifndef RINGPIPE_SEATS_H
#define RINGPIPE_SEATS_H

#include "file.h"

typedef enum {
  RP_WRITER = 1,
  RP_READER = 2,
  RP_PRODUCER = 3,
  RP_CONSUMER = 4,
  RP_PUBLISHER = 5,
  RP_SUBSCRIBER = 6,
  RP_CLIENT = 8,
  RP_SERVER = 9
} rp_role;

enum { RP_SLOW_WORD = 32, RP_FAST_WORD = 128 };

/* The seat that an end has taken. */
typedef struct {
  /* NULL while it has none. */
  uint8_t *at;
  uint32_t number;
  bool predecessor_died;
} rp_seat;

static inline uint8_t *rp_seat_at(const rp_file *file, uint32_t seat) {
  return file->base + RP_HEADER_LENGTH + (size_t)seat * RP_SEAT_LENGTH;
}

/* Returns a bound on the seats that were ever taken. */
static inline uint32_t rp_seats_used(const rp_file *file) {
  return (uint32_t)rp_min(file->header.seats, rp_load(file->base + RP_SEATS_USED));
}

/* Takes the lowest free seat from first up to, but not including, limit. */
int rp_take_seat(const rp_file *file, uint32_t first, uint32_t limit, rp_role role,
                 const char *label, rp_seat *seat);

/* Records that what follows is no death. */
void rp_leave_seat(const rp_file *file, rp_seat *seat);

/* Returns the id of a seat's holder or last holder, or 0. */
uint64_t rp_holder_id(const rp_file *file, uint32_t seat);

/* Tells, with no system call, whether the seat's words are of this role and not known stale. */
bool rp_is_held_by(const rp_file *file, uint32_t seat, rp_role role);

/* Tells, with no system call, whether a seat's holder has begun to close. */
bool rp_is_leaving(const rp_file *file, uint32_t seat);

/* Each of the rest asks the kernel, and records a holder that is gone. */

bool rp_is_attached(const rp_file *file, uint32_t seat);
bool rp_has_died(const rp_file *file, uint32_t seat);
void rp_note_gone(const rp_file *file, uint64_t id);
bool rp_has_live_holder(const rp_file *file, rp_role role);

/* Tells whether a live end cannot wake a futex. */
bool rp_has_portable_holder(const rp_file *file);

/* Tells whether an end of this role, alive or not, opened after this one. */
bool rp_has_younger_holder(const rp_file *file, rp_role role);

#endif
