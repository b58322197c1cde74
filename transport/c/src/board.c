#include "board.h"

enum { MOST_KEYS = 1 << 24, USUAL_KEYS = 4096, USUAL_LONGEST_VALUE = 256 };

static uint64_t copy_length(const rp_header *header) {
  return RP_VALUE + rp_align(header->max_message, 8);
}

static uint64_t slot_length(const rp_header *header) {
  return rp_align(8 + 2 * copy_length(header), RP_LINE);
}

static uint64_t cell_count(const rp_header *header) {
  return 2 * rp_floor_power(2 * (uint64_t)header->mode - 1);
}

static uint64_t cells_offset(const rp_header *header) {
  uint64_t groups = rp_align(header->mode, RP_GROUP_SLOTS) / RP_GROUP_SLOTS;
  return rp_align(rp_body_offset(header) + RP_GROUP_STAMPS + 8 * groups, 128);
}

static uint64_t slots_offset(const rp_header *header) {
  return rp_align(cells_offset(header) + 8 * cell_count(header), 128);
}

void rp_lay_out_board(rp_board *board) {
  const rp_header *header = &board->end.file.header;
  board->body = rp_body(&board->end);
  board->cells = board->end.file.base + cells_offset(header);
  board->slots = board->end.file.base + slots_offset(header);
  board->keys = header->mode;
  board->cell_count = cell_count(header);
  board->copy_length = copy_length(header);
  board->slot_length = slot_length(header);
}

static void stated_mode(const ringpipe_options *options, uint32_t *mode) {
  *mode = (uint32_t)rp_or(options->max_keys, *mode);
}

static void choose_shape(const ringpipe_options *options, rp_header *header) {
  header->mode = (uint32_t)rp_or(options->max_keys, USUAL_KEYS);
  header->max_message = (uint32_t)rp_or(options->max_message_size, USUAL_LONGEST_VALUE);
  header->capacity = (uint64_t)header->mode * header->max_message;
  header->seats = (uint32_t)rp_or(options->seats, RP_USUAL_SEATS);
}

static int measure(const rp_header *header, uint64_t *length) {
  RP_TRY(rp_require_range("max_keys", header->mode, 1, MOST_KEYS));
  uint64_t bytes = header->mode * slot_length(header);
  if (bytes > RP_LARGEST_CAPACITY) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "%" PRIu32 " keys with values of %" PRIu32
                   " bytes need more than the 1 GiB that a board holds. Lower max_keys or"
                   " max_message_size.",
                   header->mode, header->max_message);
  }
  *length = slots_offset(header) + bytes;
  return RINGPIPE_OK;
}

const rp_format rp_board_format = {.kind = RINGPIPE_BOARD,
                                   .mode_name = "max_keys",
                                   .stated_mode = stated_mode,
                                   .choose_shape = choose_shape,
                                   .measure = measure};

int rp_slots_used(const rp_board *board, uint64_t *used) {
  *used = rp_load(board->body + RP_SLOTS_USED);
  return *used > board->keys ? RP_DAMAGED(board->end.file.path, "it uses %" PRIu64 " slots", *used)
                             : RINGPIPE_OK;
}

int rp_read_slot(const rp_board *board, uint64_t slot, uint8_t *value, rp_entry *entry) {
  const uint8_t *state_at = rp_state_at(board, slot);
  uint64_t longest = board->end.file.header.max_message;
  uint64_t state = 0;
  do {
    /* Acquire "state": pairs with the writer's releases in change. */
    state = rp_load(state_at) & ~UINT64_C(1);
    const uint8_t *copy = rp_copy_at(board, slot, state / 2);
    uint64_t stored_length = rp_load_relaxed(copy + RP_VALUE_LENGTH);
    *entry = (rp_entry){.version = state / 2,
                        .key = rp_load_relaxed(copy + RP_KEY),
                        .sequence = rp_load_relaxed(copy + RP_VALUE_SEQUENCE),
                        .length = stored_length == 0 ? 0 : stored_length - 1,
                        .occupied = stored_length != 0};
    if (value != NULL && entry->length <= longest) {
      memcpy(value, copy + RP_VALUE, entry->length);
    }
    /* Pairs with the writer's fence: whoever saw an overwrite sees the state that announced it. */
    rp_acquire_fence();
  } while (rp_load(state_at) - state > 2);
  if (entry->length > longest) {
    return RP_DAMAGED(board->end.file.path, "slot %" PRIu64 " has a value of %" PRIu64 " bytes",
                      slot, entry->length);
  }
  return RINGPIPE_OK;
}

int rp_slot_in_cell(const rp_board *board, uint64_t cell, uint64_t *slot) {
  /* Acquire "cell": pairs with the writer's release in store_cell. */
  uint64_t named = rp_load(rp_cell_at(board, cell)) & UINT32_MAX;
  if (named > board->keys) {
    return RP_DAMAGED(board->end.file.path, "its index names slot %" PRIu64, named - 1);
  }
  *slot = named - 1;
  return named == 0 ? RINGPIPE_NOT_FOUND : RINGPIPE_OK;
}

int rp_find_key(const rp_board *board, uint64_t key, uint8_t *value, rp_finding *finding) {
  uint64_t home = rp_home_of(board, key);
  uint64_t reach = rp_load(rp_cell_at(board, home)) >> 32;
  if (reach >= board->cell_count) {
    return RP_DAMAGED(board->end.file.path, "its index has a reach of %" PRIu64, reach);
  }
  for (finding->cell = home; finding->cell <= home + reach; finding->cell++) {
    int result = rp_slot_in_cell(board, finding->cell, &finding->slot);
    if (result != RINGPIPE_NOT_FOUND) {
      RP_TRY(result);
      RP_TRY(rp_read_slot(board, finding->slot, value, &finding->entry));
      if (finding->entry.occupied && finding->entry.key == key) {
        return RINGPIPE_OK;
      }
    }
  }
  return rp_report(RINGPIPE_NOT_FOUND, "The board has no such key.");
}

int ringpipe_board_watermark(ringpipe_end *end, uint64_t *sequence) {
  RP_ENTER(end, end->type->format == &rp_board_format);
  RP_REQUIRE(sequence);
  /* Acquire "watermark": pairs with the release in ringpipe_board_advance_watermark. */
  *sequence = rp_load(rp_body(end) + RP_WATERMARK);
  return RINGPIPE_OK;
}

int ringpipe_board_keys(ringpipe_end *end, uint64_t *keys, size_t size, size_t *count) {
  RP_ENTER(end, end->type->format == &rp_board_format);
  RP_REQUIRE(count);
  if (size != 0) {
    RP_REQUIRE(keys);
  }
  const rp_board *board = (rp_board *)end;
  *count = 0;
  uint64_t used = 0;
  RP_TRY(rp_slots_used(board, &used));
  for (uint64_t slot = 0; slot < used; slot++) {
    rp_entry entry;
    RP_TRY(rp_read_slot(board, slot, NULL, &entry));
    if (entry.occupied && (*count)++ < size) {
      keys[*count - 1] = entry.key;
    }
  }
  return RINGPIPE_OK;
}
