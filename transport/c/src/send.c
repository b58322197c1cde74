/* The calls that all senders share. */
#include "end.h"

typedef struct {
  const void *data;
  size_t length;
  void **claimed;
} request;

static int try_send(ringpipe_end *end, void *context) {
  const request *wanted = context;
  return end->type->send(end, wanted->data, wanted->length);
}

static int try_claim(ringpipe_end *end, void *context) {
  const request *wanted = context;
  return end->type->claim(end, wanted->length, wanted->claimed);
}

static int try_find_room(ringpipe_end *end, void *context) {
  const request *wanted = context;
  return end->type->find_room(end, wanted->length);
}

int ringpipe_send(ringpipe_end *end, const void *data, size_t length, int64_t timeout_ns) {
  RP_ENTER(end, end->type->send != NULL);
  RP_TRY(rp_require_no_claim(end));
  RP_TRY(rp_check_payload(end, data, length));
  int result = end->type->send(end, data, length);
  if (RP_UNLIKELY(result == RP_AGAIN)) {
    return rp_wait(end, timeout_ns, try_send, &(request){.data = data, .length = length});
  }
  return result;
}

int ringpipe_claim(ringpipe_end *end, size_t length, int64_t timeout_ns, void **data) {
  RP_ENTER(end, end->type->claim != NULL);
  RP_REQUIRE(data);
  RP_TRY(rp_require_no_claim(end));
  RP_TRY(rp_check_length(end, length));
  RP_TRY(
      rp_try_then_wait(end, timeout_ns, try_claim, &(request){.length = length, .claimed = data}));
  end->holding = true;
  end->claimed_length = length;
  return RINGPIPE_OK;
}

static int require_claim(const ringpipe_end *end) {
  return end->holding ? RINGPIPE_OK
                      : RP_FAIL(RINGPIPE_MISUSE, "This end of %s has no claim.", end->file.path);
}

int ringpipe_commit(ringpipe_end *end, size_t length) {
  RP_ENTER(end, end->type->commit != NULL);
  RP_TRY(require_claim(end));
  if (length > end->claimed_length) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "A claim of %zu bytes cannot commit %zu.",
                   end->claimed_length, length);
  }
  end->holding = false;
  end->type->commit(end, length);
  return RINGPIPE_OK;
}

int ringpipe_abort(ringpipe_end *end) {
  RP_ENTER(end, end->type->commit != NULL);
  RP_TRY(require_claim(end));
  end->holding = false;
  if (end->type->abort != NULL) {
    end->type->abort(end);
  }
  return RINGPIPE_OK;
}

int ringpipe_set_type(ringpipe_end *end, uint16_t type) {
  RP_ENTER(end, end->type->send != NULL);
  end->message_type = type;
  return RINGPIPE_OK;
}

int ringpipe_await_room(ringpipe_end *end, size_t length, int64_t timeout_ns) {
  RP_ENTER(end, end->type->find_room != NULL);
  RP_TRY(rp_require_no_claim(end));
  RP_TRY(rp_check_length(end, length));
  return rp_try_then_wait(end, timeout_ns, try_find_room, &(request){.length = length});
}
