/* Bisects the files, then a file's checkpoints, and walks at most one block. */
#include "journal.h"

typedef struct {
  uint64_t sequence;
  int64_t time;
  /* A later checkpoint may describe records that a power loss has taken. */
  uint64_t last_trusted;
} target;

static bool is_usable(const rp_journal *journal, const rp_data_file *file, uint64_t entry,
                      const target *wanted, rp_checkpoint *checkpoint) {
  return rp_read_checkpoint(journal, file, entry, checkpoint) &&
         checkpoint->sequence <= wanted->sequence && checkpoint->time < wanted->time &&
         checkpoint->position <= wanted->last_trusted;
}

/* Moves on to a file if it starts at or before the target, and else returns RINGPIPE_NOT_FOUND. */
static int try_file(rp_journal *journal, uint64_t index, const target *wanted) {
  rp_data_file file;
  RP_TRY(rp_open_data_file(journal, index, &file));
  rp_checkpoint first;
  if (!is_usable(journal, &file, 0, wanted, &first)) {
    rp_close_data_file(&file);
    return RINGPIPE_NOT_FOUND;
  }
  rp_move_cursor(journal, &file, &first);
  return RINGPIPE_OK;
}

static int find_file(rp_journal *journal, const target *wanted) {
  RP_TRY(rp_move_to_oldest(journal));
  uint64_t low = journal->file.index + 1;
  uint64_t high = rp_newest_file(journal);
  /* The newest is tried first, since most seeks are to the end. */
  for (uint64_t middle = high; low <= high; middle = (low + high) / 2) {
    int result = try_file(journal, middle, wanted);
    if (result == RINGPIPE_OK) {
      low = middle + 1;
    } else if (result == RINGPIPE_NOT_FOUND) {
      high = middle - 1;
    } else {
      return result;
    }
  }
  return RINGPIPE_OK;
}

static void find_checkpoint(rp_journal *journal, const target *wanted) {
  for (uint64_t low = 1, high = journal->file.checkpoints - 1; low <= high;) {
    uint64_t middle = (low + high) / 2;
    rp_checkpoint checkpoint;
    if (is_usable(journal, &journal->file, middle, wanted, &checkpoint)) {
      journal->offset = checkpoint.position & UINT32_MAX;
      journal->sequence = checkpoint.sequence;
      journal->time = checkpoint.time;
      low = middle + 1;
    } else {
      high = middle - 1;
    }
  }
}

int rp_seek(rp_journal *journal, uint64_t sequence, int64_t time) {
  target wanted = {sequence, time, rp_doubted_from(journal)};
  RP_TRY(find_file(journal, &wanted));
  find_checkpoint(journal, &wanted);
  while (journal->sequence < sequence) {
    int result = rp_find_message(journal, true);
    if (result != RINGPIPE_OK) {
      return result == RP_AGAIN ? RINGPIPE_OK : result;
    }
    if (journal->sequence >= sequence || journal->message_time >= time) {
      break;
    }
    rp_pass_record(journal);
  }
  return RINGPIPE_OK;
}
