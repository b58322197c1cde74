/* The chunks and frames of pipes and broadcasts. */
#ifndef RINGPIPE_FRAMES_H
#define RINGPIPE_FRAMES_H

#include "end.h"

#define RP_MORE (UINT64_C(1) << 29)
#define RP_SPREAD (UINT64_C(1) << 30)
#define RP_CONTROL (UINT64_C(1) << 31)
#define RP_TAG_MASK (UINT64_C(0xffff) << 48)
#define RP_LINK (RP_CONTROL | UINT64_C(1) << 32)
#define RP_STREAM_ENDED (RP_CONTROL | UINT64_C(2) << 32)
#define RP_STREAM_ABORTED (RP_CONTROL | UINT64_C(3) << 32)
#define RP_WRITER_DIED (RP_CONTROL | UINT64_C(4) << 32)

enum { RP_FRAME_HEADER = 8, RP_FIRST_FRAME = 64, RP_CHUNK_TAIL = 64 };

typedef struct {
  /* Where the chunk with index 0 starts in the file. */
  uint64_t first;
  uint64_t length;
  uint64_t count;
  uint64_t max_message;
} rp_chunks;

/* A place among the frames. Its offset is aligned, and a header there lies within the chunk. */
typedef struct {
  uint8_t *chunk;
  uint64_t offset;
  uint64_t tag;
  /* A message's offset plus its length must not pass this. */
  uint64_t limit;
  uint64_t max_message;
  /* How many messages the channel had before this place. */
  uint64_t messages;
  uint64_t number;
  /* The chunk's number times the chunk length. */
  uint64_t first_position;
} rp_cursor;

/* Why a walk stopped. */
typedef enum { RP_AT_TARGET, RP_AT_END, RP_AT_LINK, RP_AT_NONSENSE } rp_stop;

/* Lays the chunks out, leaving the first one's offset to the kind. */
rp_chunks rp_chunks_of(const rp_header *header);

static inline uint64_t rp_chunk_offset(const rp_chunks *chunks, uint64_t index) {
  return chunks->first + index * chunks->length;
}

/* Moves to a chunk's first frame. It leaves the count of messages alone. */
void rp_enter_chunk(rp_cursor *cursor, const rp_chunks *chunks, uint64_t number, uint8_t *chunk);

/*
 * Walks from a chunk's first frame until the offset or the count of messages reaches its target.
 * after_mark tells whether the last frame passed was a stream mark.
 */
rp_stop rp_walk(rp_cursor *cursor, uint64_t target_offset, uint64_t target_messages,
                bool *after_mark);

/* Returns the chunk with a number, or NULL if the file is damaged. */
typedef uint8_t *rp_chunk_finder(const ringpipe_end *end, uint64_t number);

/* Counts the messages from a place on, up to most, and the bytes that they take. */
uint64_t rp_count_frames(const ringpipe_end *end, rp_cursor cursor, const rp_chunks *chunks,
                         rp_chunk_finder *find, uint64_t most, uint64_t *bytes);

int rp_impossible_frame(const ringpipe_end *end, const rp_cursor *cursor) __attribute__((cold));

/* Moves a sender to an empty chunk, and commits the link that leads there. */
void rp_link_to(rp_cursor *cursor, const rp_chunks *chunks, uint8_t *chunk);

static inline uint64_t rp_position(const rp_cursor *cursor) {
  return cursor->first_position + cursor->offset;
}

static inline uint8_t *rp_payload(const rp_cursor *cursor) {
  return cursor->chunk + cursor->offset + RP_FRAME_HEADER;
}

/* Acquire "frame": pairs with the sender's release of each header. */
static inline uint64_t rp_next_word(const rp_cursor *cursor) {
  return rp_load(cursor->chunk + cursor->offset);
}

static inline bool rp_is_committed(const rp_cursor *cursor, uint64_t word) {
  return (word & RP_TAG_MASK) == cursor->tag;
}

static inline uint64_t rp_frame_length(uint64_t word) { return word & (RP_MORE - 1); }

static inline uint16_t rp_frame_type(uint64_t word) { return (uint16_t)(word >> 32); }

static inline bool rp_has_room(const rp_cursor *cursor, uint64_t length) {
  return cursor->offset + length <= cursor->limit;
}

static inline bool rp_has_room_for_mark(const rp_cursor *cursor) {
  return cursor->offset < cursor->limit + RP_CHUNK_TAIL;
}

/* Tells whether a word is the header of a committed message that keeps within its chunk. */
static inline bool rp_is_message(const rp_cursor *cursor, uint64_t word) {
  return (word & (RP_TAG_MASK | RP_CONTROL)) == cursor->tag &&
         rp_frame_length(word) <= cursor->max_message && rp_has_room(cursor, rp_frame_length(word));
}

static inline bool rp_is_link(const rp_cursor *cursor, uint64_t word) {
  return word == (cursor->tag | RP_LINK);
}

static inline bool rp_is_mark(const rp_cursor *cursor, uint64_t word) {
  uint64_t mark = word ^ cursor->tag;
  return (mark == RP_STREAM_ENDED || mark == RP_STREAM_ABORTED || mark == RP_WRITER_DIED) &&
         rp_has_room_for_mark(cursor);
}

static inline void rp_pass_message(rp_cursor *cursor, uint64_t word) {
  cursor->offset = rp_align(cursor->offset + RP_FRAME_HEADER + rp_frame_length(word),
                            (word & RP_SPREAD) != 0 ? RP_LINE : RP_FRAME_HEADER);
  cursor->messages++;
}

/*
 * Keeps the last header if a word repeats it. The next frame's place then depends on no load from
 * the file, so the CPU can fetch the lines of several frames side by side.
 */
static inline void rp_accept_header(uint64_t *header, uint64_t word) {
  if (*header != word) {
    *(volatile uint64_t *)header = word;
  }
}

/* Makes sure that the next word cannot pass for a header. A store could delay the commit. */
static inline void rp_blank_next_word(const rp_cursor *cursor) {
  uint8_t *at = cursor->chunk + cursor->offset;
  if (rp_is_committed(cursor, rp_load_relaxed(at))) {
    rp_store_relaxed(at, 0);
  }
}

/* Makes the message whose payload is in place visible, and wakes the receivers. */
static inline void rp_commit_frame(const ringpipe_end *end, rp_cursor *cursor, uint64_t length) {
  enum { FETCHED_AHEAD = 512 };
  uint8_t *base = end->file.base;
  uint8_t *chunk = cursor->chunk;
  uint64_t start = cursor->offset;
  uint64_t header = cursor->tag | (uint64_t)end->message_type << 32 | length;
  if (rp_load_relaxed(base + RP_SPREAD_HINT) != 0) {
    header |= RP_SPREAD;
    rp_pass_message(cursor, header);
    rp_blank_next_word(cursor);
  } else {
    rp_pass_message(cursor, header);
    uint64_t next = cursor->offset;
    /* No look first: a load would fetch the line for reading, and the next store fetch it again. */
    rp_store_relaxed(chunk + next, 0);
    /* Otherwise each message would wait for a line that a receiver has read, one after another. */
    if ((start ^ next) >= FETCHED_AHEAD && length < FETCHED_AHEAD &&
        next + FETCHED_AHEAD < cursor->limit) {
      for (uint64_t step = RP_LINE; step <= FETCHED_AHEAD; step += RP_LINE) {
        rp_fetch_for_writing(chunk + next + step);
      }
    }
  }
  /* Release "frame": pairs with the acquire in rp_next_word. */
  rp_store(chunk + start, header);
  rp_ring(base + RP_DATA_DOORBELL);
}

/* A pipe's writer and a publisher both start with this, and differ only in how they find room. */
typedef struct {
  ringpipe_end end;
  rp_cursor cursor;
  rp_chunks chunks;
} rp_frame_sender;

int rp_send_frame(ringpipe_end *end, const void *data, size_t length);
int rp_claim_frame(ringpipe_end *end, size_t length, void **data);
void rp_commit_claimed_frame(ringpipe_end *end, size_t length);

static inline uint64_t rp_frames_sent(const ringpipe_end *end) {
  return ((const rp_frame_sender *)end)->cursor.messages;
}

#endif
