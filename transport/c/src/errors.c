#include "errors.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

enum { LONGEST_TEXT = 1024 };

static _Thread_local char formatted[LONGEST_TEXT];
static _Thread_local const char *last_text = "No call has failed.";

const char *ringpipe_error_message(void) { return last_text; }

const char *ringpipe_version(void) { return "1.2.0"; }

const char *ringpipe_result_name(int result) {
#define NAME(constant) [-(constant)] = #constant
  static const char *const names[] = {
      NAME(RINGPIPE_OK),
      NAME(RINGPIPE_TIMEOUT),
      NAME(RINGPIPE_END_OF_STREAM),
      NAME(RINGPIPE_INTERRUPTED),
      NAME(RINGPIPE_NOT_FOUND),
      NAME(RINGPIPE_INVALID_ARGUMENT),
      NAME(RINGPIPE_MISUSE),
      NAME(RINGPIPE_TOO_LARGE),
      NAME(RINGPIPE_NOT_A_CHANNEL),
      NAME(RINGPIPE_WRONG_KIND),
      NAME(RINGPIPE_UNSUPPORTED),
      NAME(RINGPIPE_DAMAGED),
      NAME(RINGPIPE_SETTING_MISMATCH),
      NAME(RINGPIPE_SEAT_UNAVAILABLE),
      NAME(RINGPIPE_ACCESS_REFUSED),
      NAME(RINGPIPE_NO_SPACE),
      NAME(RINGPIPE_IO_ERROR),
      NAME(RINGPIPE_REMOVED),
      NAME(RINGPIPE_FORKED),
      NAME(RINGPIPE_PEER_LOST),
      NAME(RINGPIPE_SEQUENCE_UNAVAILABLE),
      NAME(RINGPIPE_BOARD_FULL),
      NAME(RINGPIPE_CALL_FAILED),
      NAME(RINGPIPE_SERVER_LOST),
      NAME(RINGPIPE_CALLER_GONE),
  };
#undef NAME
  int count = (int)(sizeof names / sizeof names[0]);
  return result <= 0 && result > -count ? names[-result] : "RINGPIPE_UNKNOWN";
}

void rp_describe(const char *format, ...) {
  /* Not in place, since an argument may be the last message. */
  char text[LONGEST_TEXT];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  memcpy(formatted, text, strlen(text) + 1);
  last_text = formatted;
}

void rp_describe_damage(const char *path, const char *format, ...) {
  char finding[LONGEST_TEXT];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(finding, sizeof finding, format, arguments);
  va_end(arguments);
  rp_describe("%s is damaged: %s. Remove it, or restore it from a copy.", path, finding);
}

int rp_report(int result, const char *constant_text) {
  last_text = constant_text;
  return result;
}

int rp_system_error(int number, const char *action, const char *path) {
  const char *remedy = "";
  int result = RINGPIPE_IO_ERROR;
  if (number == EACCES || number == EPERM || number == EROFS) {
    result = RINGPIPE_ACCESS_REFUSED;
    remedy = " Run as its owner, or create it with a group that both users are in.";
  } else if (number == ENOSPC || number == EDQUOT || number == ENOMEM) {
    result = RINGPIPE_NO_SPACE;
    remedy = " Free some room, lower the capacity, or set RINGPIPE_DIR to a larger file system.";
  } else if (number == EMFILE) {
    remedy = " Each end needs two descriptors: close some, or raise the limit with ulimit -n.";
  }
  errno = number;
  /* Unlike strerror, %m is safe in any thread. */
  return __extension__ RP_FAIL(result, "Cannot %s %s: %m.%s", action, path, remedy);
}

int rp_out_of_memory(void) { return rp_report(RINGPIPE_NO_SPACE, "The process is out of memory."); }

int rp_require_range(const char *setting, uint64_t value, uint64_t lowest, uint64_t highest) {
  if (value < lowest || value > highest) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "%s is %" PRIu64 ", and must be from %" PRIu64 " to %" PRIu64 ".", setting,
                   value, lowest, highest);
  }
  return RINGPIPE_OK;
}
