#include "blocked.h"

#include "end.h"

enum { ID = 192, SINCE = 200, EXPIRY = 208, SHORTEST_LIFE_MILLISECONDS = 1000 };

void rp_note_refusal(ringpipe_end *end) {
  rp_blocked_note *note = &end->blocked;
  if (end->type->progress == NULL || note->suspended) {
    return;
  }
  uint64_t now = rp_milliseconds_since_1970();
  uint64_t progress = end->type->progress(end);
  bool repeated = note->last_refusal != 0 && progress == note->progress;
  uint64_t life = 0;
  if (repeated) {
    /* The note of a sender that seldom tries must last until its next try. The clock may fall. */
    life = rp_max(SHORTEST_LIFE_MILLISECONDS, 2 * (now - rp_min(now, note->last_refusal)));
  } else {
    note->first_refusal = now;
  }
  note->progress = progress;
  note->last_refusal = now;
  uint8_t *seat = end->seat.at;
  if (repeated || rp_load_relaxed(seat + ID) == end->file.id) {
    rp_store_relaxed(seat + SINCE, note->first_refusal);
    rp_store_relaxed(seat + EXPIRY, now + life);
    /* Release "blocked": pairs with an inspector's acquire. */
    rp_store(seat + ID, end->file.id);
  }
}
