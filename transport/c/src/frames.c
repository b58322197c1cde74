#include "frames.h"

enum { USUAL_ROOM = 64 << 10 };

rp_chunks rp_chunks_of(const rp_header *header) {
  uint64_t room = rp_max(header->max_message, rp_min(USUAL_ROOM, header->capacity / 8));
  return (rp_chunks){
      .length = RP_FIRST_FRAME + rp_align(RP_FRAME_HEADER + room, RP_LINE) + RP_CHUNK_TAIL,
      .count = header->capacity / room,
      .max_message = header->max_message};
}

void rp_enter_chunk(rp_cursor *cursor, const rp_chunks *chunks, uint64_t number, uint8_t *chunk) {
  cursor->chunk = chunk;
  cursor->offset = RP_FIRST_FRAME;
  cursor->tag = (0x8000 | number) << 48;
  cursor->limit = chunks->length - RP_CHUNK_TAIL - RP_FRAME_HEADER;
  cursor->max_message = chunks->max_message;
  cursor->number = number;
  cursor->first_position = number * chunks->length;
}

rp_stop rp_walk(rp_cursor *cursor, uint64_t target_offset, uint64_t target_messages,
                bool *after_mark) {
  cursor->messages = rp_load(cursor->chunk);
  while (cursor->offset < target_offset && cursor->messages < target_messages) {
    uint64_t word = rp_next_word(cursor);
    if (rp_is_message(cursor, word)) {
      *after_mark = false;
      rp_pass_message(cursor, word);
    } else if (rp_is_mark(cursor, word)) {
      *after_mark = true;
      cursor->offset += RP_FRAME_HEADER;
    } else if (rp_is_link(cursor, word)) {
      return RP_AT_LINK;
    } else {
      return rp_is_committed(cursor, word) ? RP_AT_NONSENSE : RP_AT_END;
    }
  }
  return RP_AT_TARGET;
}

uint64_t rp_count_frames(const ringpipe_end *end, rp_cursor cursor, const rp_chunks *chunks,
                         rp_chunk_finder *find, uint64_t most, uint64_t *bytes) {
  uint64_t count = 0;
  *bytes = 0;
  for (uint64_t links = 0; count < most && links <= most;) {
    uint64_t word = rp_next_word(&cursor);
    if (rp_is_message(&cursor, word)) {
      rp_pass_message(&cursor, word);
      *bytes += rp_max(RP_LINE, rp_frame_length(word));
      count++;
      continue;
    }
    uint8_t *next = rp_is_link(&cursor, word) ? find(end, cursor.number + 1) : NULL;
    if (next == NULL) {
      break;
    }
    rp_enter_chunk(&cursor, chunks, cursor.number + 1, next);
    links++;
  }
  return count;
}

int rp_impossible_frame(const ringpipe_end *end, const rp_cursor *cursor) {
  return RP_DAMAGED(end->file.path,
                    "the frame at offset %td has the impossible header 0x%016" PRIx64,
                    cursor->chunk + cursor->offset - end->file.base, rp_next_word(cursor));
}

void rp_link_to(rp_cursor *cursor, const rp_chunks *chunks, uint8_t *chunk) {
  uint8_t *link_at = cursor->chunk + cursor->offset;
  uint64_t link = cursor->tag | RP_LINK;
  rp_enter_chunk(cursor, chunks, cursor->number + 1, chunk);
  rp_store_relaxed(chunk, cursor->messages);
  rp_blank_next_word(cursor);
  /* Release "frame": pairs with the acquire in rp_next_word. */
  rp_store(link_at, link);
}

int rp_send_frame(ringpipe_end *end, const void *data, size_t length) {
  rp_cursor *cursor = &((rp_frame_sender *)end)->cursor;
  if (RP_UNLIKELY(!rp_has_room(cursor, length))) {
    RP_TRY(end->type->find_room(end, length));
  }
  rp_copy(rp_payload(cursor), data, length);
  rp_commit_frame(end, cursor, length);
  return RINGPIPE_OK;
}

int rp_claim_frame(ringpipe_end *end, size_t length, void **data) {
  rp_cursor *cursor = &((rp_frame_sender *)end)->cursor;
  if (RP_UNLIKELY(!rp_has_room(cursor, length))) {
    RP_TRY(end->type->find_room(end, length));
  }
  *data = rp_payload(cursor);
  return RINGPIPE_OK;
}

void rp_commit_claimed_frame(ringpipe_end *end, size_t length) {
  rp_commit_frame(end, &((rp_frame_sender *)end)->cursor, length);
}
