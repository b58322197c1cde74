#include "board.h"

#include <stdlib.h>

typedef struct {
  rp_board board;
  uint64_t clock;
  uint64_t used;
  /* The vacant slots below used. The file has no such list for a death to leave half changed. */
  uint32_t *vacant;
  uint64_t vacant_count;
  bool removed;
} board_writer;

static uint64_t reach_of(const rp_board *board, uint64_t cell) {
  return rp_load_relaxed(rp_cell_at(board, cell)) >> 32;
}

static uint64_t name_in(const rp_board *board, uint64_t cell) {
  return rp_load_relaxed(rp_cell_at(board, cell)) & UINT32_MAX;
}

static void store_cell(const rp_board *board, uint64_t cell, uint64_t reach, uint64_t name) {
  /* Release "cell": pairs with the acquires in rp_find_key and rp_slot_in_cell. */
  rp_store(rp_cell_at(board, cell), reach << 32 | name);
}

/* Fills the copy that is not current, so that a death at any point leaves the old value whole. */
static void change(board_writer *writer, uint64_t slot, const rp_entry *entry, const void *value) {
  const rp_board *board = &writer->board;
  /* Release "clock" and "stamp": pair with the acquires in ringpipe_board_next_change. */
  rp_store(board->body + RP_CLOCK, ++writer->clock);
  rp_store(rp_group_stamp_at(board, slot), writer->clock);
  uint8_t *state_at = rp_state_at(board, slot);
  uint64_t state = rp_load_relaxed(state_at) | 1;
  /* Release "state", and its fence: pair with the acquires and the fence in rp_read_slot. */
  rp_store(state_at, state);
  rp_store_fence();
  uint8_t *copy = rp_copy_at(board, slot, state / 2 + 1);
  rp_store_relaxed(copy + RP_KEY, entry->key);
  rp_store_relaxed(copy + RP_VALUE_SEQUENCE, entry->sequence);
  rp_store_relaxed(copy + RP_VALUE_LENGTH, entry->occupied ? entry->length + 1 : 0);
  rp_copy(copy + RP_VALUE, value, entry->length);
  rp_store(state_at, state + 1);
  rp_store(board->body + RP_CLOCK, ++writer->clock);
}

/* Gives a new key a vacant slot, and a cell that leads there. */
static int make_place(board_writer *writer, uint64_t key, uint64_t *slot) {
  const rp_board *board = &writer->board;
  if (writer->vacant_count == 0 && writer->used == board->keys) {
    return RP_FAIL(RINGPIPE_BOARD_FULL,
                   "%s holds all the %" PRIu64
                   " keys that it can. Remove one, or create it with a larger max_keys.",
                   board->end.file.path, board->keys);
  }
  uint64_t home = rp_home_of(board, key);
  uint64_t distance = 0;
  while (name_in(board, home + distance) != 0) {
    if (++distance == board->cell_count) {
      return RP_DAMAGED(board->end.file.path, "its index has no empty cell");
    }
  }
  if (writer->vacant_count > 0) {
    *slot = writer->vacant[--writer->vacant_count];
  } else {
    *slot = writer->used++;
    /* Release "used": pairs with the acquire in rp_slots_used. */
    rp_store(board->body + RP_SLOTS_USED, writer->used);
  }
  store_cell(board, home, rp_max(distance, reach_of(board, home)), name_in(board, home));
  store_cell(board, home + distance, reach_of(board, home + distance), *slot + 1);
  return RINGPIPE_OK;
}

/* Lowers a home's reach to the farthest of its keys, so that searches stay short. */
static int shorten_reach(const rp_board *board, uint64_t home) {
  uint64_t reach = rp_min(reach_of(board, home), board->cell_count - 1);
  for (; reach > 0; reach--) {
    uint64_t slot = 0;
    int result = rp_slot_in_cell(board, home + reach, &slot);
    if (result != RINGPIPE_NOT_FOUND) {
      RP_TRY(result);
      rp_entry entry;
      RP_TRY(rp_read_slot(board, slot, NULL, &entry));
      if (rp_home_of(board, entry.key) == home) {
        break;
      }
    }
  }
  store_cell(board, home, reach, name_in(board, home));
  return RINGPIPE_OK;
}

static int take_over(board_writer *writer) {
  const rp_board *board = &writer->board;
  rp_entry entry;
  RP_TRY(rp_slots_used(board, &writer->used));
  for (uint64_t slot = writer->used; slot-- > 0;) {
    RP_TRY(rp_read_slot(board, slot, NULL, &entry));
    if (!entry.occupied) {
      writer->vacant[writer->vacant_count++] = (uint32_t)slot;
    }
  }
  for (uint64_t cell = 0; cell < board->cell_count; cell++) {
    uint64_t slot = 0;
    int result = rp_slot_in_cell(board, cell, &slot);
    if (result != RINGPIPE_NOT_FOUND) {
      RP_TRY(result);
      RP_TRY(rp_read_slot(board, slot, NULL, &entry));
      if (!entry.occupied) {
        store_cell(board, cell, reach_of(board, cell), 0);
      }
    }
  }
  writer->clock = rp_align(rp_load(board->body + RP_CLOCK), 2);
  /* Release "clock": pairs with the acquire in ringpipe_board_next_change. */
  rp_store(board->body + RP_CLOCK, writer->clock);
  return RINGPIPE_OK;
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  board_writer *writer = (board_writer *)end;
  RP_TRY(rp_take_only_seat(end, 0, RP_WRITER, options));
  rp_lay_out_board(&writer->board);
  writer->vacant = calloc(writer->board.keys, sizeof *writer->vacant);
  if (writer->vacant == NULL) {
    return rp_out_of_memory();
  }
  rp_prefault(&end->file, 0, end->file.header.file_length);
  return take_over(writer);
}

static void destroy(ringpipe_end *end) { free(((board_writer *)end)->vacant); }

static const rp_end_type writer_type = {.name = "board's writer",
                                        .size = sizeof(board_writer),
                                        .format = &rp_board_format,
                                        .start = start,
                                        .destroy = destroy};

int ringpipe_open_board_writer(const char *name, const ringpipe_options *options,
                               ringpipe_end **end) {
  return rp_open(&writer_type, name, options, end);
}

/* The writer never waits, so it looks for a removal of its file between changes. */
static int require_file(board_writer *writer) {
  if (!writer->removed && !rp_is_check_due(&writer->board.end.waiter)) {
    return RINGPIPE_OK;
  }
  int result = rp_check_path(&writer->board.end);
  writer->removed = result != RINGPIPE_OK;
  return result;
}

int ringpipe_board_put(ringpipe_end *end, uint64_t key, uint64_t sequence, const void *data,
                       size_t length) {
  RP_ENTER(end, end->type == &writer_type);
  board_writer *writer = (board_writer *)end;
  RP_TRY(rp_check_payload(end, data, length));
  RP_TRY(require_file(writer));
  rp_finding finding = {0};
  int result = rp_find_key(&writer->board, key, NULL, &finding);
  RP_TRY(result == RINGPIPE_NOT_FOUND ? make_place(writer, key, &finding.slot) : result);
  change(writer, finding.slot,
         &(rp_entry){.key = key, .sequence = sequence, .length = length, .occupied = true}, data);
  return RINGPIPE_OK;
}

int ringpipe_board_remove(ringpipe_end *end, uint64_t key) {
  RP_ENTER(end, end->type == &writer_type);
  board_writer *writer = (board_writer *)end;
  const rp_board *board = &writer->board;
  RP_TRY(require_file(writer));
  rp_finding finding = {0};
  RP_TRY(rp_find_key(board, key, NULL, &finding));
  if (finding.slot >= writer->used || writer->vacant_count == writer->used) {
    return RP_DAMAGED(end->file.path, "a key lies in slot %" PRIu64 ", which is not in use",
                      finding.slot);
  }
  change(writer, finding.slot, &(rp_entry){.key = key}, NULL);
  store_cell(board, finding.cell, reach_of(board, finding.cell), 0);
  writer->vacant[writer->vacant_count++] = (uint32_t)finding.slot;
  return shorten_reach(board, rp_home_of(board, key));
}

int ringpipe_board_advance_watermark(ringpipe_end *end, uint64_t sequence) {
  RP_ENTER(end, end->type == &writer_type);
  RP_TRY(require_file((board_writer *)end));
  uint8_t *watermark = rp_body(end) + RP_WATERMARK;
  RP_TRY(rp_require_range("The watermark", sequence, rp_load_relaxed(watermark), INT64_MAX));
  /* Release "watermark": pairs with the acquire in ringpipe_board_watermark. */
  rp_store(watermark, sequence);
  return RINGPIPE_OK;
}
