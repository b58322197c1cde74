/* What all ends share. Each kind of end is a struct that starts with a ringpipe_end. */
#ifndef RINGPIPE_END_H
#define RINGPIPE_END_H

#include "blocked.h"
#include "doorbell.h"
#include "errors.h"
#include "pacer.h"
#include "seats.h"
#include "system.h"
#include "wait.h"

/* A kind of end. It leaves out what it cannot do. No step waits: each returns RP_AGAIN instead. */
typedef struct {
  const char *name;
  size_t size;
  const rp_format *format;
  /* The role on the other side, if RINGPIPE_FAIL_ON_PEER_LOSS applies. */
  rp_role peer;
  /* The offset of the doorbell that it sleeps on, if that is in the header. */
  size_t doorbell;
  /* Takes a seat in a file whose header is checked, and finds where to resume. */
  int (*start)(ringpipe_end *end, const ringpipe_options *options);
  /* The last stores before a close. */
  void (*finish)(ringpipe_end *end);
  /* Frees its private memory, even if start failed. */
  void (*destroy)(ringpipe_end *end);
  /* Clears away what the dead have left in its way. */
  void (*repair)(ringpipe_end *end);

  int (*send)(ringpipe_end *end, const void *data, size_t length);
  int (*claim)(ringpipe_end *end, size_t length, void **data);
  void (*commit)(ringpipe_end *end, size_t length);
  void (*abort)(ringpipe_end *end);
  int (*find_room)(ringpipe_end *end, size_t length);
  /* Returns a number that changes whenever a sender sends. */
  uint64_t (*progress)(const ringpipe_end *end);

  /* Its context is a ringpipe_message. While one is in hand, it shows that one again. */
  rp_attempt *peek;
  void (*consume)(ringpipe_end *end);
  /* Undoes a peek whose message the user never saw. */
  void (*put_back)(ringpipe_end *end);
  rp_attempt *find_work;
  /* Counts the messages that wait, up to most, and the bytes that they take. */
  uint64_t (*count_waiting)(ringpipe_end *end, uint64_t most, uint64_t *bytes);
} rp_end_type;

struct ringpipe_end {
  const rp_end_type *type;
  /* Whether it has a claim, or a message in hand. */
  bool holding;
  bool has_received;
  /* Set while a run is read, which must leave a stream's mark to the next call. */
  bool stops_at_marks;
  uint16_t message_type;
  uint32_t flags;
  size_t claimed_length;
  rp_pacer pacer;
  rp_file file;
  rp_seat seat;
  /* Where messages are shown if not in the file: a private copy, or a journal's data file. */
  rp_mapping *window;
  rp_waiter waiter;
  rp_blocked_note blocked;
};

int rp_open(const rp_end_type *type, const char *name, const ringpipe_options *options,
            ringpipe_end **opened);

/* Takes the lowest free seat from first on. */
int rp_take_any_seat(ringpipe_end *end, uint32_t first, rp_role role,
                     const ringpipe_options *options);

int rp_take_only_seat(ringpipe_end *end, uint32_t seat, rp_role role,
                      const ringpipe_options *options);

/* Says why an end cannot take a call: it is NULL, a parent's, or of another kind. */
void rp_describe_refusal(const ringpipe_end *end, const char *call) __attribute__((cold));

static inline int rp_refusal(const ringpipe_end *end) {
  if (end == NULL) {
    return RINGPIPE_INVALID_ARGUMENT;
  }
  return end->file.forked ? RINGPIPE_FORKED : RINGPIPE_MISUSE;
}

/* Starts each public call. */
#define RP_ENTER(end, suits)                                            \
  do {                                                                  \
    if (RP_UNLIKELY((end) == NULL || (end)->file.forked || !(suits))) { \
      rp_describe_refusal((end), __func__);                             \
      return rp_refusal(end);                                           \
    }                                                                   \
  } while (0)

int rp_too_large(const ringpipe_end *end, size_t length) __attribute__((cold));

static inline int rp_check_length(const ringpipe_end *end, size_t length) {
  return length > end->file.header.max_message ? rp_too_large(end, length) : RINGPIPE_OK;
}

static inline int rp_check_payload(const ringpipe_end *end, const void *data, size_t length) {
  if (RP_UNLIKELY(data == NULL && length != 0)) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "A message of %zu bytes was given as NULL.", length);
  }
  return rp_check_length(end, length);
}

/* Returns RINGPIPE_MISUSE while a claim is open. */
static inline int rp_require_no_claim(const ringpipe_end *end) {
  return end->holding ? RP_FAIL(RINGPIPE_MISUSE, "A claim on %s is open. Commit or abort it first.",
                                end->file.path)
                      : RINGPIPE_OK;
}

static inline uint8_t *rp_body(const ringpipe_end *end) {
  return end->file.base + rp_body_offset(&end->file.header);
}

#endif
