/*
 * A sender's note, in its seat, that it finds no room. Only its checks write it, and it expires by
 * itself, so a send that succeeds has nothing to clear.
 */
#ifndef RINGPIPE_BLOCKED_H
#define RINGPIPE_BLOCKED_H

#include "base.h"

/* The times are in milliseconds since 1970, and 0 before the first refusal. */
typedef struct {
  uint64_t progress;
  uint64_t first_refusal;
  uint64_t last_refusal;
  /* Set while the sender waits for something other than room. */
  bool suspended;
} rp_blocked_note;

/* Records that a check found the end still waiting. It does nothing unless that is a sender. */
void rp_note_refusal(ringpipe_end *end);

#endif
