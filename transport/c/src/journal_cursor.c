/* Walks the settled records, checking and counting them. History and live traffic are one walk. */
#include "journal.h"

enum { CLAIM = 1, MESSAGE = 2, PADDING = 3 };
enum { NO_NOTE = 0, BATCH_NOTE = 1, POSITION_NOTE = 2, GAP_NOTE = 3, POSITION_LENGTH = 24 };
/* What a step gives at a record that fails its check. */
enum { FLAWED = RP_AGAIN + 1 };

static uint64_t state_of(uint64_t header) { return header >> 62; }

static uint64_t room_of(uint64_t header) { return (header >> 36 & 0x3ffffff) * 8; }

static uint64_t position_of(const rp_journal *journal) {
  return journal->file.index << 32 | journal->offset;
}

/* Acquire "settled": pairs with the appender's release of a header. */
static uint64_t header_at(const rp_journal *journal, uint64_t offset) {
  return rp_load(journal->file.base + offset);
}

/* A file's last 8 bytes are kept for the seal, so the next header always lies within it. */
static bool fits(const rp_journal *journal, uint64_t offset, uint64_t header) {
  return room_of(header) >= RP_RECORD_PAYLOAD && offset + room_of(header) < journal->file.length;
}

static inline bool bears_check(const rp_journal *journal, uint64_t offset, uint64_t header,
                               uint32_t crc) {
  uint64_t upper = header & ~RP_HIGHEST_ID;
  uint64_t place = (journal->file.index << 32 | offset) ^ journal->control->header.channel_id;
  return header == (upper | (crc ^ (rp_mix(place) + upper) >> 32));
}

static inline bool has_whole_payload(const rp_journal *journal, uint64_t offset, uint64_t header,
                                     uint64_t length) {
  const uint8_t *checked = journal->file.base + offset + RP_RECORD_DETAILS;
  return length <= room_of(header) - RP_RECORD_PAYLOAD &&
         bears_check(journal, offset, header,
                     journal->crc(checked, RP_RECORD_PAYLOAD - RP_RECORD_DETAILS + length));
}

static inline bool is_whole_message(const rp_journal *journal, uint64_t offset, uint64_t header,
                                    uint64_t *details) {
  if (state_of(header) != MESSAGE || !fits(journal, offset, header)) {
    return false;
  }
  *details = rp_load_relaxed(journal->file.base + offset + RP_RECORD_DETAILS);
  return has_whole_payload(journal, offset, header, *details & UINT32_MAX);
}

bool rp_is_at_whole_message(const rp_journal *journal) {
  uint64_t details = 0;
  return is_whole_message(journal, journal->offset, header_at(journal, journal->offset), &details);
}

void rp_skim(rp_journal *journal) {
  for (uint64_t header = header_at(journal, journal->offset);
       fits(journal, journal->offset, header); header = header_at(journal, journal->offset)) {
    journal->offset += room_of(header);
  }
}

static uint64_t note_type(const rp_journal *journal, uint64_t header) {
  if (!fits(journal, journal->offset, header)) {
    return NO_NOTE;
  }
  uint64_t details = rp_load_relaxed(journal->file.base + journal->offset + RP_RECORD_DETAILS);
  uint64_t type = details >> 32 & 0xffff;
  uint64_t length = type == POSITION_NOTE ? POSITION_LENGTH : 0;
  return type <= GAP_NOTE && has_whole_payload(journal, journal->offset, header, length) ? type
                                                                                         : NO_NOTE;
}

static bool is_doubted(const rp_journal *journal) {
  return position_of(journal) >= rp_doubted_from(journal);
}

/* Tells whether a power loss has lost none of the messages that a note announces. */
static bool is_whole_batch(const rp_journal *journal, uint64_t first, uint64_t bytes) {
  for (uint64_t offset = first; offset - first < bytes;) {
    uint64_t header = header_at(journal, offset);
    uint64_t details = 0;
    if (!is_whole_message(journal, offset, header, &details)) {
      return false;
    }
    offset += room_of(header);
  }
  return true;
}

void rp_move_cursor(rp_journal *journal, rp_data_file *file, const rp_checkpoint *checkpoint) {
  rp_close_data_file(&journal->file);
  journal->file = *file;
  file->mapping = NULL;
  journal->offset = checkpoint->position & UINT32_MAX;
  journal->sequence = checkpoint->sequence;
  journal->time = checkpoint->time;
}

int rp_move_to_oldest(rp_journal *journal) {
  for (;;) {
    uint64_t oldest = rp_oldest_file(journal);
    rp_data_file file;
    int result = rp_open_data_file(journal, oldest, &file);
    if (result == RINGPIPE_OK) {
      rp_checkpoint first;
      if (rp_read_checkpoint(journal, &file, 0, &first)) {
        rp_move_cursor(journal, &file, &first);
        return RINGPIPE_OK;
      }
      rp_close_data_file(&file);
    } else if (result != RINGPIPE_NOT_FOUND) {
      return result;
    }
    if (rp_oldest_file(journal) == oldest) {
      return RP_FAIL(RINGPIPE_DAMAGED,
                     "%s/%010" PRIu64
                     ".data is missing or damaged. Restore it from a copy, or run \"ringpipe"
                     " repair\".",
                     journal->control->path, oldest);
    }
  }
}

/* Goes on in the next file or, if retention has taken that, in the oldest. */
static int pass_seal(rp_journal *journal) {
  uint64_t index = journal->file.index + 1;
  rp_data_file next;
  int result = rp_open_data_file(journal, index, &next);
  if (result == RINGPIPE_OK) {
    rp_move_cursor(journal, &next,
                   &(rp_checkpoint){next.first_record, journal->sequence, journal->time});
  } else if (result == RINGPIPE_NOT_FOUND) {
    result = rp_oldest_file(journal) > index ? rp_move_to_oldest(journal) : FLAWED;
  }
  return result;
}

static int pass_padding(rp_journal *journal, uint64_t header) {
  uint64_t room = room_of(header);
  uint64_t note = note_type(journal, header);
  if (note == NO_NOTE) {
    if (!bears_check(journal, journal->offset, header, 0)) {
      return FLAWED;
    }
    if (!fits(journal, journal->offset, header)) {
      return room == 0 ? pass_seal(journal) : FLAWED;
    }
  }
  uint64_t amount = rp_load_relaxed(journal->file.base + journal->offset + RP_RECORD_TIME);
  if (note == GAP_NOTE) {
    journal->sequence += amount;
  } else if (note != NO_NOTE && is_doubted(journal) &&
             !is_whole_batch(journal, journal->offset + room, amount)) {
    return FLAWED;
  }
  journal->offset += room;
  return RINGPIPE_OK;
}

/* No checkpoint is written after a claim, so one there shows that the claim's header is stale. */
static bool is_checkpoint_ahead(const rp_journal *journal) {
  if (rp_last_indexed(journal, &journal->file) > position_of(journal)) {
    return true;
  }
  rp_data_file next;
  if (rp_open_data_file(journal, journal->file.index + 1, &next) != RINGPIPE_OK) {
    return false;
  }
  rp_checkpoint first;
  bool found = rp_read_checkpoint(journal, &next, 0, &first);
  rp_close_data_file(&next);
  return found;
}

static int pass_claim(rp_journal *journal, uint64_t claim, bool probes) {
  if (!fits(journal, journal->offset, claim)) {
    return FLAWED;
  }
  if (!probes) {
    return RP_AGAIN;
  }
  bool was_settled = position_of(journal) < rp_settled_before(journal);
  if (!was_settled &&
      (journal->tail == RP_AFTER_RESTART || rp_is_alive(journal->control, claim & RP_HIGHEST_ID))) {
    return RP_AGAIN;
  }
  was_settled = was_settled || is_checkpoint_ahead(journal);
  /* Its owner may have settled it before it died. */
  if (header_at(journal, journal->offset) != claim) {
    return RINGPIPE_OK;
  }
  if (was_settled) {
    return FLAWED;
  }
  rp_note_gone(journal->control, claim & RP_HIGHEST_ID);
  journal->offset += room_of(claim);
  return RINGPIPE_OK;
}

static int judge_blank(const rp_journal *journal, bool probes) {
  uint64_t written =
      probes ? rp_max(journal->known_end, rp_settled_before(journal)) : journal->known_end;
  if (position_of(journal) >= written) {
    return RP_AGAIN;
  }
  /* Loaded again, since a record may have been appended and synced meanwhile. */
  if (header_at(journal, journal->offset) != 0) {
    return RINGPIPE_OK;
  }
  return journal->file.index >= rp_oldest_file(journal) ? FLAWED : RP_AGAIN;
}

/* Passes whatever is here in place of a whole message. */
RP_RARE static int pass_other(rp_journal *journal, uint64_t header, bool probes) {
  int result = FLAWED;
  if (header == 0) {
    result = judge_blank(journal, probes);
  } else if (state_of(header) == CLAIM) {
    result = pass_claim(journal, header, probes);
  } else if (state_of(header) == PADDING) {
    result = pass_padding(journal, header);
  }
  if (result != FLAWED) {
    return result;
  }
  /* A recovery will end the journal here. */
  if (is_doubted(journal)) {
    return RP_AGAIN;
  }
  /* One may have done so since the load, and synced a new record in this place. */
  if (header_at(journal, journal->offset) != header) {
    return RINGPIPE_OK;
  }
  if (!rp_file_is_at_path(journal->control)) {
    return RP_FAIL(RINGPIPE_REMOVED, "%s was removed or replaced while this end had it open.",
                   journal->control->path);
  }
  return RP_FAIL(RINGPIPE_DAMAGED,
                 "%s is damaged at sequence number %" PRIu64 " (file %" PRIu64 ", offset %" PRIu64
                 "). Restore it from a copy, or run \"ringpipe repair\".",
                 journal->control->path, journal->sequence, journal->file.index, journal->offset);
}

int rp_find_message(rp_journal *journal, bool probes) {
  uint64_t header = header_at(journal, journal->offset);
  while (!is_whole_message(journal, journal->offset, header, &journal->details)) {
    RP_TRY(pass_other(journal, header, probes));
    header = header_at(journal, journal->offset);
  }
  int64_t time = (int64_t)rp_load_relaxed(journal->file.base + journal->offset + RP_RECORD_TIME);
  journal->message_time = time > journal->time ? time : journal->time;
  journal->room = room_of(header);
  return RINGPIPE_OK;
}
