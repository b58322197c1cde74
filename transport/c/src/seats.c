#include "seats.h"

#include "errors.h"

#include <errno.h>
#include <unistd.h>

enum { DESCRIBED = 8, LEFT = 16, PID = 24, KNOWS_NOTES = 40, LABEL = 48, LABEL_LENGTH = 80 };
enum { ID_SHIFT = 8, GONE = 0x80, PORTABLE = 0x40, ROLE_MASK = 0x3f };

static uint64_t holder_of(const rp_file *file, uint32_t seat) {
  return rp_load(rp_seat_at(file, seat));
}

static bool has_left(const rp_file *file, uint32_t seat, uint64_t holder) {
  return rp_load(rp_seat_at(file, seat) + LEFT) == holder >> ID_SHIFT;
}

static bool is_attached(const rp_file *file, uint32_t seat, uint64_t holder) {
  if (holder == 0 || (holder & GONE) != 0) {
    return false;
  }
  if (rp_is_alive(file, holder >> ID_SHIFT)) {
    return true;
  }
  bool died = !has_left(file, seat, holder);
  if (file->id != 0 && rp_cas(rp_seat_at(file, seat), holder, holder | GONE) && died) {
    rp_add(file->base + RP_DEATHS, 1);
  }
  return false;
}

static void describe(const rp_file *file, uint8_t *at, const char *label) {
  size_t length = strnlen(label, LABEL_LENGTH);
  /* A long label is cut before a whole character. */
  while (length > 0 && (label[length] & 0xc0) == 0x80) {
    length--;
  }
  memset(at + LABEL, 0, LABEL_LENGTH);
  memcpy(at + LABEL, label, length);
  rp_store_relaxed(at + PID, (uint64_t)getpid());
  rp_store_relaxed(at + RP_SLOW_WORD, 0);
  rp_store_relaxed(at + RP_FAST_WORD, 0);
  if (file->header.kind == RINGPIPE_JOURNAL) {
    rp_store_relaxed(at + KNOWS_NOTES, file->id);
  }
  /* Release "described": pairs with the acquire in rp_is_held_by. */
  rp_store(at + DESCRIBED, file->id);
}

static bool try_take(const rp_file *file, uint32_t number, rp_role role, rp_seat *seat) {
  for (;;) {
    uint64_t previous = holder_of(file, number);
    if (is_attached(file, number, previous)) {
      return false;
    }
    uint8_t *used = file->base + RP_SEATS_USED;
    for (uint64_t seen = rp_load(used); seen <= number; seen = rp_load(used)) {
      rp_cas(used, seen, number + 1);
    }
    bool died = previous != 0 && !has_left(file, number, previous);
    uint8_t *at = rp_seat_at(file, number);
    if (rp_cas(at, previous == 0 ? 0 : previous | GONE, file->id << ID_SHIFT | role)) {
      *seat = (rp_seat){.at = at, .number = number, .predecessor_died = died};
      return true;
    }
  }
}

int rp_take_seat(const rp_file *file, uint32_t first, uint32_t limit, rp_role role,
                 const char *label, rp_seat *seat) {
  for (uint32_t number = first; number < limit; number++) {
    if (try_take(file, number, role, seat)) {
      describe(file, seat->at, label != NULL ? label : program_invocation_short_name);
      return RINGPIPE_OK;
    }
  }
  static const char *const names[] = {
      [RP_WRITER] = "writer",     [RP_READER] = "reader",       [RP_PRODUCER] = "producer",
      [RP_CONSUMER] = "consumer", [RP_PUBLISHER] = "publisher", [RP_SUBSCRIBER] = "subscriber",
      [RP_CLIENT] = "client",     [RP_SERVER] = "server"};
  if (limit - first == 1) {
    return RP_FAIL(RINGPIPE_SEAT_UNAVAILABLE,
                   "%s already has a live %s (pid %" PRIu64
                   "), and takes only one. Close that end or stop its process.",
                   file->path, names[role], rp_load(rp_seat_at(file, first) + PID));
  }
  return RP_FAIL(RINGPIPE_SEAT_UNAVAILABLE,
                 "%s has no seat for another %s: all %" PRIu32
                 " have live holders. Close some ends, or create it with more seats.",
                 file->path, names[role], limit - first);
}

void rp_leave_seat(const rp_file *file, rp_seat *seat) {
  if (seat->at != NULL) {
    /* Release "left": pairs with the acquire in has_left. */
    rp_store(seat->at + LEFT, file->id);
    seat->at = NULL;
  }
}

uint64_t rp_holder_id(const rp_file *file, uint32_t seat) {
  return holder_of(file, seat) >> ID_SHIFT;
}

bool rp_is_held_by(const rp_file *file, uint32_t seat, rp_role role) {
  uint64_t holder = holder_of(file, seat);
  return (holder & (GONE | ROLE_MASK)) == role &&
         rp_load(rp_seat_at(file, seat) + DESCRIBED) == holder >> ID_SHIFT;
}

bool rp_is_leaving(const rp_file *file, uint32_t seat) {
  return has_left(file, seat, holder_of(file, seat));
}

bool rp_is_attached(const rp_file *file, uint32_t seat) {
  return is_attached(file, seat, holder_of(file, seat));
}

bool rp_has_died(const rp_file *file, uint32_t seat) {
  uint64_t holder = holder_of(file, seat);
  return holder != 0 && !is_attached(file, seat, holder) && !has_left(file, seat, holder);
}

void rp_note_gone(const rp_file *file, uint64_t id) {
  for (uint32_t seat = 0, used = rp_seats_used(file); seat < used; seat++) {
    if (rp_holder_id(file, seat) == id) {
      rp_is_attached(file, seat);
    }
  }
}

static bool has_live(const rp_file *file, uint64_t mask, uint64_t bits) {
  for (uint32_t seat = 0, used = rp_seats_used(file); seat < used; seat++) {
    uint64_t holder = holder_of(file, seat);
    if ((holder & mask) == bits && is_attached(file, seat, holder)) {
      return true;
    }
  }
  return false;
}

bool rp_has_live_holder(const rp_file *file, rp_role role) {
  return has_live(file, ROLE_MASK, role);
}

bool rp_has_portable_holder(const rp_file *file) { return has_live(file, PORTABLE, PORTABLE); }

bool rp_has_younger_holder(const rp_file *file, rp_role role) {
  for (uint32_t seat = 0, used = rp_seats_used(file); seat < used; seat++) {
    uint64_t holder = holder_of(file, seat);
    if ((holder & ROLE_MASK) == role && holder >> ID_SHIFT > file->id) {
      return true;
    }
  }
  return false;
}
