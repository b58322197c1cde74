/* The body of a pipe's file. */
#ifndef RINGPIPE_PIPE_H
#define RINGPIPE_PIPE_H

#include "frames.h"

enum { RP_WRITER_SEAT = 0, RP_READER_SEAT = 1 };

enum {
  RP_READ_POSITION = 0,
  RP_IN_FLIGHT = 8,
  RP_READ_CHUNK = 128,
  RP_WRITE_CHUNK = 256,
  RP_RESERVED_CHUNKS = 264,
  RP_DIRECTORY = 384
};

rp_chunks rp_pipe_chunks(const rp_header *header);

int rp_reserved_chunks(const ringpipe_end *end, const rp_chunks *chunks, uint64_t *reserved);

/* Looks a live chunk up in the directory. */
int rp_chunk_index(const ringpipe_end *end, const rp_chunks *chunks, uint64_t number,
                   uint64_t *index);

int rp_enter_live_chunk(const ringpipe_end *end, const rp_chunks *chunks, uint64_t number,
                        rp_cursor *cursor);

int rp_read_position(const ringpipe_end *end, const rp_chunks *chunks, uint64_t *position);

/* Notes that the cursor's chunk, whose link is committed, begins between two streams. */
void rp_note_boundary(const rp_cursor *cursor);

/* Tells whether a walk has stopped with no message since the last mark. */
bool rp_is_between_streams(const rp_cursor *cursor, bool after_mark);

#endif
