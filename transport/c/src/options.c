#include "options.h"

#include "errors.h"
#include "header.h"

enum {
  KNOWN_FLAGS =
      RINGPIPE_LOSSY | RINGPIPE_PREALLOCATE | RINGPIPE_FAIL_ON_PEER_LOSS | RINGPIPE_NO_FOLLOW,
  /* No later release will have options longer than this. */
  LONGEST_OPTIONS = 4096
};

static int copy(const ringpipe_options *given, ringpipe_options *checked) {
  if (given->size < sizeof *checked || given->size > LONGEST_OPTIONS) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "The options' size is %" PRIu32 ". Start from RINGPIPE_OPTIONS_INIT.",
                   given->size);
  }
  *checked = *given;
  bool unknown = (given->flags & ~(uint32_t)KNOWN_FLAGS) != 0;
  for (size_t at = sizeof *checked; at < given->size; at++) {
    unknown = unknown || ((const uint8_t *)given)[at] != 0;
  }
  if (unknown) {
    return rp_report(RINGPIPE_INVALID_ARGUMENT,
                     "The options have a flag or a field that this release does not know.");
  }
  return RINGPIPE_OK;
}

static int refuse_if(bool misplaced, const char *option, ringpipe_kind kind) {
  return misplaced ? RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "A %s does not take this %s.",
                             rp_kind_name(kind), option)
                   : RINGPIPE_OK;
}

static bool suits_mode(uint32_t mode, ringpipe_kind kind) {
  return mode == RINGPIPE_MODE_DEFAULT ||
         (kind == RINGPIPE_RING && mode <= RINGPIPE_RING_SINGLE_PRODUCER) ||
         (kind == RINGPIPE_BROADCAST &&
          (mode == RINGPIPE_BROADCAST_ANY || mode == RINGPIPE_BROADCAST_LOSSY_ONLY));
}

static bool suits_start(uint32_t start, ringpipe_kind kind) {
  return start == RINGPIPE_START_DEFAULT ||
         (kind == RINGPIPE_BROADCAST && start <= RINGPIPE_START_SEQUENCE) ||
         (kind == RINGPIPE_JOURNAL && start <= RINGPIPE_START_TIME);
}

int rp_check_options(const ringpipe_options *given, ringpipe_kind kind, ringpipe_options *checked) {
  *checked = (ringpipe_options)RINGPIPE_OPTIONS_INIT;
  if (given == NULL) {
    return RINGPIPE_OK;
  }
  RP_TRY(copy(given, checked));
  RP_TRY(rp_require_range("waiting", checked->waiting, 0, RINGPIPE_SLEEP));
  RP_TRY(rp_require_range("max_message_size", checked->max_message_size, 0, RP_LONGEST_MESSAGE));
  bool is_service = kind == RINGPIPE_SERVICE;
  bool is_board = kind == RINGPIPE_BOARD;
  RP_TRY(refuse_if(!suits_mode(checked->mode, kind), "mode", kind));
  RP_TRY(refuse_if(!suits_start(checked->start, kind), "start", kind));
  RP_TRY(refuse_if(checked->capacity != 0 && (is_board || is_service), "capacity", kind));
  RP_TRY(refuse_if(checked->max_keys != 0 && !is_board, "max_keys", kind));
  RP_TRY(refuse_if(checked->max_calls_in_flight != 0 && !is_service, "max_calls_in_flight", kind));
  RP_TRY(refuse_if(checked->retries != 0 && !is_service, "count of retries", kind));
  if (checked->start == RINGPIPE_START_SEQUENCE && checked->start_at < 1) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "start_at is %" PRId64 ", and sequence numbers start at 1.", checked->start_at);
  }
  return RINGPIPE_OK;
}
