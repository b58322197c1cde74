/* The start of every file, as docs/internals/format.md has it. */
#ifndef RINGPIPE_HEADER_H
#define RINGPIPE_HEADER_H

#include "base.h"

enum {
  RP_LAST_ID = 128,
  RP_SEATS_USED = 136,
  RP_DEATHS = 256,
  RP_SKIPPED_CLAIMS = 264,
  RP_ABORTED_CLAIMS = 272,
  RP_ADOPTED_RUNS = 280,
  RP_REDELIVERIES = 288,
  RP_LOST_MESSAGES = 296,
  RP_DATA_DOORBELL = 384,
  RP_SPREAD_HINT = 392,
  RP_SPACE_DOORBELL = 512,
  RP_HEADER_LENGTH = 1024,
  RP_SEAT_LENGTH = 256,
  RP_MOST_SEATS = 4096,
  RP_USUAL_SEATS = 128,
  RP_LARGEST_CAPACITY = 1 << 30,
  RP_LONGEST_MESSAGE = 1 << 28
};

#define RP_HIGHEST_ID ((UINT64_C(1) << 36) - 1)

/* The first 64 bytes. Ends work from a checked copy, and never read the file's again. */
typedef struct {
  uint64_t magic;
  uint32_t version;
  uint32_t kind;
  uint64_t features;
  uint64_t channel_id;
  uint64_t file_length;
  uint64_t capacity;
  uint32_t max_message;
  uint32_t seats;
  uint32_t mode;
  uint32_t checksum;
} rp_header;

/* What the common code must know of a kind of file. */
typedef struct {
  ringpipe_kind kind;
  /* The option that the header's mode holds, for messages. */
  const char *mode_name;
  /* Stores the mode that the options state, if they state one. */
  void (*stated_mode)(const ringpipe_options *options, uint32_t *mode);
  /* Fills in a new file's capacity, longest message, seats and mode. */
  void (*choose_shape)(const ringpipe_options *options, rp_header *header);
  /* Checks those, and works out the file's length. */
  int (*measure)(const rp_header *header, uint64_t *length);
  /* Returns how much of a new file to back with memory. NULL stands for all. */
  uint64_t (*first_reserved)(const rp_header *header, const ringpipe_options *options);
  /* Stores a new body's first values. NULL leaves it zero. */
  void (*initialise)(uint8_t *base, const rp_header *header, const ringpipe_options *options);
} rp_format;

extern const rp_format rp_pipe_format, rp_ring_format, rp_broadcast_format, rp_board_format,
    rp_service_format, rp_journal_format;

static inline uint64_t rp_body_offset(const rp_header *header) {
  return RP_HEADER_LENGTH + (uint64_t)header->seats * RP_SEAT_LENGTH;
}

const char *rp_kind_name(uint32_t kind);

/* Makes a new file's header. */
int rp_make_header(const rp_format *format, const ringpipe_options *options, rp_header *header);

/* Reads and checks what all kinds share. */
int rp_read_header(int descriptor, uint64_t file_length, const char *path, rp_header *header);

/* Checks that a file is of a format, and as the options state. */
int rp_check_header(const rp_header *header, const rp_format *format,
                    const ringpipe_options *options, const char *path);

/* Sizes a channel. Whichever of the two sizes is left out yields to the other. */
void rp_choose_channel_sizes(const ringpipe_options *options, uint64_t usual_capacity,
                             uint64_t usual_max_message, rp_header *header);

int rp_check_channel_sizes(const rp_header *header);

#endif
