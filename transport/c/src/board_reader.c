/*
 * The clock says whether anything changed, the stamps in which groups, and the versions in which
 * slots. A removed key may leave no trace, so it is found by what this end remembers of its slot.
 */
#include "board.h"

#include <stdlib.h>

typedef struct {
  uint64_t version;
  uint64_t key;
} shown_slot;

typedef struct {
  rp_board board;
  shown_slot *shown;
  /* A hash table of slot + 1, by the key shown there. A key put back elsewhere is no removal. */
  uint32_t *slots_by_key;
  uint64_t shown_clock;
  /* The pass that is under way. */
  bool in_pass;
  uint64_t pass_clock;
  uint64_t pass_limit;
  uint64_t next_slot;
} board_reader;

/* Returns the place of a key in the table, or the empty one where it would go. */
static uint64_t place_of(const board_reader *reader, uint64_t key) {
  uint64_t place = rp_home_of(&reader->board, key);
  while (reader->slots_by_key[place] != 0 &&
         reader->shown[reader->slots_by_key[place] - 1].key != key) {
    place = (place + 1) & (reader->board.cell_count - 1);
  }
  return place;
}

/* Empties a place, and moves back the entries that could no longer be found. */
static void forget(board_reader *reader, uint64_t hole) {
  uint32_t *table = reader->slots_by_key;
  uint64_t mask = reader->board.cell_count - 1;
  table[hole] = 0;
  for (uint64_t place = (hole + 1) & mask; table[place] != 0; place = (place + 1) & mask) {
    uint64_t home = rp_home_of(&reader->board, reader->shown[table[place] - 1].key);
    if (((place - home) & mask) >= ((place - hole) & mask)) {
      table[hole] = table[place];
      table[place] = 0;
      hole = place;
    }
  }
}

static ringpipe_message message_of(const ringpipe_end *end, const rp_entry *entry) {
  return (ringpipe_message){.data = end->window->base,
                            .length = entry->length,
                            .sequence = entry->sequence,
                            .key = entry->key};
}

/* Shows the next slot's change, or returns RP_AGAIN. It stays at a slot that has more to show. */
static int show_next_slot(board_reader *reader, ringpipe_message *change) {
  const rp_board *board = &reader->board;
  uint64_t slot = reader->next_slot;
  shown_slot *shown = &reader->shown[slot];
  if (rp_load(rp_state_at(board, slot)) / 2 == shown->version) {
    reader->next_slot++;
    return RP_AGAIN;
  }
  rp_entry entry;
  RP_TRY(rp_read_slot(board, slot, board->end.window->base, &entry));
  uint64_t former = place_of(reader, shown->key);
  if ((!entry.occupied || entry.key != shown->key) && reader->slots_by_key[former] == slot + 1) {
    forget(reader, former);
    *change = (ringpipe_message){
        .data = board->end.window->base, .key = shown->key, .flags = RINGPIPE_KEY_REMOVED};
    return RINGPIPE_OK;
  }
  shown->version = entry.version;
  reader->next_slot++;
  if (!entry.occupied) {
    return RP_AGAIN;
  }
  shown->key = entry.key;
  reader->slots_by_key[place_of(reader, entry.key)] = (uint32_t)slot + 1;
  *change = message_of(&board->end, &entry);
  return RINGPIPE_OK;
}

static int begin_pass(board_reader *reader) {
  /* Acquire "clock": pairs with the writer's releases in change. */
  reader->pass_clock = rp_load(reader->board.body + RP_CLOCK);
  reader->pass_limit = 0;
  reader->next_slot = 0;
  if (reader->pass_clock != reader->shown_clock) {
    RP_TRY(rp_slots_used(&reader->board, &reader->pass_limit));
  }
  reader->in_pass = true;
  return RINGPIPE_OK;
}

static int start(ringpipe_end *end, const ringpipe_options *options) {
  board_reader *reader = (board_reader *)end;
  RP_TRY(rp_take_any_seat(end, 1, RP_READER, options));
  rp_lay_out_board(&reader->board);
  /* Large ones take memory only once changes are asked for. */
  reader->shown = calloc(reader->board.keys, sizeof *reader->shown);
  reader->slots_by_key = calloc(reader->board.cell_count, sizeof *reader->slots_by_key);
  if (reader->shown == NULL || reader->slots_by_key == NULL) {
    return rp_out_of_memory();
  }
  return rp_map_buffer(end->file.header.max_message, &end->window);
}

static void destroy(ringpipe_end *end) {
  free(((board_reader *)end)->shown);
  free(((board_reader *)end)->slots_by_key);
}

static const rp_end_type reader_type = {.name = "board's reader",
                                        .size = sizeof(board_reader),
                                        .format = &rp_board_format,
                                        .start = start,
                                        .destroy = destroy};

int ringpipe_open_board_reader(const char *name, const ringpipe_options *options,
                               ringpipe_end **end) {
  return rp_open(&reader_type, name, options, end);
}

int ringpipe_board_get(ringpipe_end *end, uint64_t key, ringpipe_message *value) {
  RP_ENTER(end, end->type == &reader_type);
  RP_REQUIRE(value);
  rp_finding finding = {0};
  RP_TRY(rp_find_key((rp_board *)end, key, end->window->base, &finding));
  *value = message_of(end, &finding.entry);
  return RINGPIPE_OK;
}

int ringpipe_board_next_change(ringpipe_end *end, ringpipe_message *change) {
  RP_ENTER(end, end->type == &reader_type);
  RP_REQUIRE(change);
  board_reader *reader = (board_reader *)end;
  if (!reader->in_pass) {
    RP_TRY(begin_pass(reader));
  }
  while (reader->next_slot < reader->pass_limit) {
    /* Acquire "stamp": pairs with the writer's release in change. */
    if (reader->next_slot % RP_GROUP_SLOTS == 0 &&
        rp_load(rp_group_stamp_at(&reader->board, reader->next_slot)) <= reader->shown_clock) {
      reader->next_slot += RP_GROUP_SLOTS;
      continue;
    }
    int result = show_next_slot(reader, change);
    if (result != RP_AGAIN) {
      return result;
    }
  }
  /* Rounded down, so that a change under way is looked for again. */
  reader->shown_clock = reader->pass_clock & ~UINT64_C(1);
  reader->in_pass = false;
  return rp_report(RINGPIPE_NOT_FOUND, "The board has no more changes.");
}
