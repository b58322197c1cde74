#include "header.h"

#include "checksum.h"
#include "errors.h"
#include "system.h"

#include <errno.h>
#include <unistd.h>

#define MAGIC UINT64_C(0x45504950474e4952)

enum { VERSION = 1, FEATURE_LEASES = 1, FEATURE_NOTES = 2, LAST_KIND = 9 };

_Static_assert(sizeof(rp_header) == 64, "The header has no padding.");

const char *rp_kind_name(uint32_t kind) {
  static const char *const names[] = {"file",  "pipe",      "ring",    "broadcast", "board",
                                      "mutex", "spin lock", "counter", "service",   "journal"};
  return names[kind <= LAST_KIND ? kind : 0];
}

static uint32_t checksum_of(rp_header header) {
  /* A journal gains this feature after its header is written. */
  if (header.kind == RINGPIPE_JOURNAL) {
    header.features &= ~(uint64_t)FEATURE_NOTES;
  }
  return rp_crc32((const uint8_t *)&header, offsetof(rp_header, checksum));
}

static int measure(const rp_format *format, const rp_header *header, uint64_t *length) {
  RP_TRY(rp_require_range("seats", header->seats, 2, RP_MOST_SEATS));
  RP_TRY(rp_require_range("max_message_size", header->max_message, 1, RP_LONGEST_MESSAGE));
  return format->measure(header, length);
}

int rp_make_header(const rp_format *format, const ringpipe_options *options, rp_header *header) {
  *header = (rp_header){
      .magic = MAGIC, .version = VERSION, .kind = format->kind, .channel_id = rp_random()};
  format->choose_shape(options, header);
  RP_TRY(measure(format, header, &header->file_length));
  header->checksum = checksum_of(*header);
  return RINGPIPE_OK;
}

static int too_new(const char *path, const char *what, uint64_t value) {
  return RP_FAIL(RINGPIPE_UNSUPPORTED,
                 "%s has %s %" PRIu64 ", which this release does not know. Upgrade Ringpipe.", path,
                 what, value);
}

int rp_read_header(int descriptor, uint64_t file_length, const char *path, rp_header *header) {
  *header = (rp_header){0};
  if (pread(descriptor, header, sizeof *header, 0) < 0) {
    return rp_system_error(errno, "read", path);
  }
  if (header->magic != MAGIC) {
    return RP_FAIL(RINGPIPE_NOT_A_CHANNEL,
                   "%s is not a Ringpipe file: it does not start with \"RINGPIPE\". Use another"
                   " name.",
                   path);
  }
  if (file_length < RP_HEADER_LENGTH) {
    return RP_DAMAGED(path, "it is truncated to %" PRIu64 " bytes", file_length);
  }
  if (header->version != VERSION) {
    return too_new(path, "format version", header->version);
  }
  uint64_t known = header->kind == RINGPIPE_JOURNAL ? FEATURE_NOTES : FEATURE_LEASES;
  if ((header->features & ~known) != 0) {
    return too_new(path, "required features", header->features);
  }
  if (header->checksum != checksum_of(*header)) {
    return RP_DAMAGED(path, "its header fails its checksum");
  }
  if (header->kind == 0 || header->kind > LAST_KIND) {
    return too_new(path, "kind", header->kind);
  }
  if (header->file_length != file_length) {
    return RP_DAMAGED(path, "it has %" PRIu64 " bytes, where %" PRIu64 " were expected",
                      file_length, header->file_length);
  }
  return RINGPIPE_OK;
}

static int require_equal(const char *path, const char *setting, uint64_t found, uint64_t stated) {
  if (stated != 0 && stated != found) {
    return RP_FAIL(RINGPIPE_SETTING_MISMATCH,
                   "%s was created with %s %" PRIu64 ", but %" PRIu64
                   " was asked for. Leave the setting out to adopt the file's, or remove the file.",
                   path, setting, found, stated);
  }
  return RINGPIPE_OK;
}

static int check_kind(const rp_header *header, const rp_format *format, const char *path) {
  if (header->kind != format->kind) {
    const char *remedy = "Open it as that, or use another name.";
    if (header->kind > RINGPIPE_BOARD && header->kind < RINGPIPE_SERVICE) {
      remedy = "Locks and counters can be opened only from Java.";
    } else if (header->kind == RINGPIPE_JOURNAL) {
      remedy = "Only Java appends to a journal: send to a channel, and run \"ringpipe record\".";
    }
    return RP_FAIL(RINGPIPE_WRONG_KIND, "%s is a %s, where a %s was expected. %s", path,
                   rp_kind_name(header->kind), rp_kind_name(format->kind), remedy);
  }
  if ((header->features & FEATURE_LEASES) != 0) {
    return RP_FAIL(RINGPIPE_UNSUPPORTED,
                   "%s is a leased ring, which only Java can open. Create it in another mode.",
                   path);
  }
  return RINGPIPE_OK;
}

int rp_check_header(const rp_header *header, const rp_format *format,
                    const ringpipe_options *options, const char *path) {
  RP_TRY(check_kind(header, format, path));
  uint64_t length = 0;
  if (measure(format, header, &length) != RINGPIPE_OK) {
    return RP_DAMAGED(path, "its header declares impossible settings (%s)",
                      ringpipe_error_message());
  }
  if (length != header->file_length) {
    return RP_DAMAGED(path, "it has %" PRIu64 " bytes, where its settings need %" PRIu64,
                      header->file_length, length);
  }
  RP_TRY(require_equal(path, "capacity", header->capacity, options->capacity));
  RP_TRY(require_equal(path, "max_message_size", header->max_message, options->max_message_size));
  RP_TRY(require_equal(path, "seats", header->seats, options->seats));
  uint32_t mode = header->mode;
  if (format->stated_mode != NULL) {
    format->stated_mode(options, &mode);
  }
  if (mode != header->mode) {
    return RP_FAIL(RINGPIPE_SETTING_MISMATCH,
                   "%s was created with another %s than was asked for. Leave the setting out to"
                   " adopt the file's, or remove the file.",
                   path, format->mode_name);
  }
  return RINGPIPE_OK;
}

void rp_choose_channel_sizes(const ringpipe_options *options, uint64_t usual_capacity,
                             uint64_t usual_max_message, rp_header *header) {
  uint64_t fitting = rp_min(usual_max_message, rp_or(options->capacity, usual_capacity) / 2);
  uint64_t longest = rp_or(options->max_message_size, rp_max(1, fitting));
  header->max_message = (uint32_t)longest;
  header->capacity = rp_or(options->capacity, rp_max(usual_capacity, 4 * longest));
}

int rp_check_channel_sizes(const rp_header *header) {
  RP_TRY(rp_require_range("capacity", header->capacity, 128, RP_LARGEST_CAPACITY));
  if (header->capacity / 2 < header->max_message) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "A capacity of %" PRIu64 " bytes cannot hold two messages of %" PRIu32
                   ". Raise the capacity, or lower max_message_size.",
                   header->capacity, header->max_message);
  }
  return RINGPIPE_OK;
}
