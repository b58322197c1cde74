/* The body of a board's file, as docs/internals/format-board.md has it. */
#ifndef RINGPIPE_BOARD_H
#define RINGPIPE_BOARD_H

#include "end.h"

enum { RP_CLOCK = 0, RP_WATERMARK = 8, RP_SLOTS_USED = 128, RP_GROUP_STAMPS = 256 };
enum { RP_KEY = 0, RP_VALUE_SEQUENCE = 8, RP_VALUE_LENGTH = 16, RP_VALUE = 24 };
enum { RP_GROUP_SLOTS = 64 };

/* Both ends of a board start with this. */
typedef struct {
  ringpipe_end end;
  uint8_t *body;
  uint8_t *cells;
  uint8_t *slots;
  uint64_t keys;
  uint64_t cell_count;
  uint64_t copy_length;
  uint64_t slot_length;
} rp_board;

/* One whole version of a slot. */
typedef struct {
  uint64_t version;
  uint64_t key;
  uint64_t sequence;
  uint64_t length;
  bool occupied;
} rp_entry;

/* Where a key was found. */
typedef struct {
  uint64_t cell;
  uint64_t slot;
  rp_entry entry;
} rp_finding;

void rp_lay_out_board(rp_board *board);

int rp_slots_used(const rp_board *board, uint64_t *used);

/* Copies the value too, unless that is NULL. */
int rp_read_slot(const rp_board *board, uint64_t slot, uint8_t *value, rp_entry *entry);

/* Stores the slot that a cell names, or returns RINGPIPE_NOT_FOUND if it is empty. */
int rp_slot_in_cell(const rp_board *board, uint64_t cell, uint64_t *slot);

int rp_find_key(const rp_board *board, uint64_t key, uint8_t *value, rp_finding *finding);

static inline uint64_t rp_home_of(const rp_board *board, uint64_t key) {
  uint64_t mixed = (key ^ key >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  mixed = (mixed ^ mixed >> 27) * UINT64_C(0x94d049bb133111eb);
  return (mixed ^ mixed >> 31) & (board->cell_count - 1);
}

static inline uint8_t *rp_cell_at(const rp_board *board, uint64_t cell) {
  return board->cells + 8 * (cell & (board->cell_count - 1));
}

static inline uint8_t *rp_group_stamp_at(const rp_board *board, uint64_t slot) {
  return board->body + RP_GROUP_STAMPS + 8 * (slot / RP_GROUP_SLOTS);
}

static inline uint8_t *rp_state_at(const rp_board *board, uint64_t slot) {
  return board->slots + slot * board->slot_length;
}

static inline uint8_t *rp_copy_at(const rp_board *board, uint64_t slot, uint64_t version) {
  return rp_state_at(board, slot) + 8 + (version & 1) * board->copy_length;
}

#endif
