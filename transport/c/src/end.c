#include "end.h"

#include "options.h"

#include <stdlib.h>

#define REMOVER_PATIENCE (5 * RINGPIPE_SECOND)

/* Two cache lines, which some CPUs fetch together. Ends of different threads share none. */
enum { END_ALIGNMENT = 128 };

static int open_with_id(rp_file *file, const rp_place *place, const rp_format *format,
                        const ringpipe_options *options) {
  for (int64_t start = rp_now(); rp_now() - start < REMOVER_PATIENCE;) {
    RP_TRY(rp_file_open_or_create(file, place, format, options));
    int result = rp_file_lock_new_id(file);
    if (result != RP_AGAIN) {
      return result;
    }
    rp_file_close(file);
    rp_nap(RINGPIPE_MILLISECOND);
  }
  return RP_FAIL(RINGPIPE_SEAT_UNAVAILABLE,
                 "%s has been locked for removal for 5 s. Continue or end the process that is"
                 " removing it.",
                 place->path);
}

/* It creates nothing and draws no id: a journal must not change before it is recovered. */
static int open_journal(rp_file *file, const rp_place *place, const ringpipe_options *options) {
  RP_TRY(rp_check_folder(place));
  int result = rp_file_open(file, place, true);
  if (result == RINGPIPE_NOT_FOUND) {
    return RP_FAIL(RINGPIPE_NOT_A_CHANNEL,
                   "There is no journal at %s. Only Java creates one, as \"ringpipe record\" does.",
                   place->path);
  }
  RP_TRY(result);
  return rp_check_header(&file->header, &rp_journal_format, options, file->path);
}

static int start(ringpipe_end *end, const char *name, const ringpipe_options *given) {
  const rp_end_type *type = end->type;
  ringpipe_options options;
  RP_TRY(rp_check_options(given, type->format->kind, &options));
  rp_place place;
  RP_TRY(rp_resolve(name, options.group, &place));
  RP_TRY(type->format == &rp_journal_format
             ? open_journal(&end->file, &place, &options)
             : open_with_id(&end->file, &place, type->format, &options));
  end->flags = options.flags;
  rp_pacer_start(&end->pacer);
  end->waiter.waiting = (ringpipe_waiting)options.waiting;
  end->waiter.last_path_check = rp_now();
  if (type->doorbell != 0) {
    atomic_store(&end->waiter.doorbell, end->file.base + type->doorbell);
  }
  RP_TRY(type->start(end, &options));
  if ((options.flags & RINGPIPE_FAIL_ON_PEER_LOSS) != 0 && type->peer != 0) {
    end->waiter.has_had_peer = rp_has_live_holder(&end->file, type->peer);
  }
  return RINGPIPE_OK;
}

static void destroy(ringpipe_end *end) {
  if (!end->file.forked) {
    rp_leave_seat(&end->file, &end->seat);
  }
  if (end->type->destroy != NULL) {
    end->type->destroy(end);
  }
  ringpipe_unpin(end->window);
  rp_file_close(&end->file);
  free(end);
}

int rp_open(const rp_end_type *type, const char *name, const ringpipe_options *options,
            ringpipe_end **opened) {
  if (opened != NULL) {
    *opened = NULL;
  }
  if (opened == NULL || name == NULL) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "Opening a %s needs a name, and a place for the end.",
                   type->name);
  }
  size_t size = rp_align(type->size, END_ALIGNMENT);
  ringpipe_end *end = aligned_alloc(END_ALIGNMENT, size);
  if (end == NULL) {
    return rp_out_of_memory();
  }
  memset(end, 0, size);
  end->type = type;
  int result = start(end, name, options);
  if (result == RINGPIPE_OK) {
    *opened = end;
  } else {
    destroy(end);
  }
  return result;
}

void ringpipe_close(ringpipe_end *end) {
  if (end == NULL) {
    return;
  }
  if (!end->file.forked && end->type->finish != NULL) {
    end->type->finish(end);
  }
  destroy(end);
}

int rp_take_any_seat(ringpipe_end *end, uint32_t first, rp_role role,
                     const ringpipe_options *options) {
  return rp_take_seat(&end->file, first, end->file.header.seats, role, options->label, &end->seat);
}

int rp_take_only_seat(ringpipe_end *end, uint32_t seat, rp_role role,
                      const ringpipe_options *options) {
  return rp_take_seat(&end->file, seat, seat + 1, role, options->label, &end->seat);
}

void rp_describe_refusal(const ringpipe_end *end, const char *call) {
  if (end == NULL) {
    rp_describe("%s was given NULL as its end.", call);
  } else if (end->file.forked) {
    rp_describe("This end of %s was opened before a fork, and is the parent's. Open a new one.",
                end->file.path);
  } else {
    rp_describe("%s is not for a %s, as this end of %s is.", call, end->type->name, end->file.path);
  }
}

int rp_too_large(const ringpipe_end *end, size_t length) {
  return RP_FAIL(RINGPIPE_TOO_LARGE,
                 "A message of %zu bytes is too long for %s, whose max_message_size is %" PRIu32
                 ". Create it with a larger one.",
                 length, end->file.path, end->file.header.max_message);
}

const char *ringpipe_path(const ringpipe_end *end) { return end == NULL ? "" : end->file.path; }

size_t ringpipe_max_message_size(const ringpipe_end *end) {
  return end == NULL ? 0 : end->file.header.max_message;
}

uint64_t ringpipe_capacity(const ringpipe_end *end) {
  return end == NULL ? 0 : end->file.header.capacity;
}

static bool contains(const rp_mapping *mapping, const void *data) {
  return mapping != NULL && (uintptr_t)data - (uintptr_t)mapping->base <= mapping->length;
}

int ringpipe_pin_memory(ringpipe_end *end, const void *data, ringpipe_pin **pin) {
  RP_REQUIRE(pin);
  *pin = NULL;
  RP_ENTER(end, true);
  /* The two may be neighbours, and an address at the end of one is then the start of the other. */
  bool in_file = contains(end->file.mapping, data) && data != end->file.base &&
                 (end->window == NULL || data != end->window->base);
  rp_mapping *mapping = in_file ? end->file.mapping : end->window;
  if (!contains(mapping, data)) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "The address to pin is of no message or claim of %s.",
                   end->file.path);
  }
  atomic_fetch_add(&mapping->references, 1);
  *pin = mapping;
  return RINGPIPE_OK;
}
