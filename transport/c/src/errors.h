/* Each of these records this thread's error message, and returns a negative result. */
#ifndef RINGPIPE_ERRORS_H
#define RINGPIPE_ERRORS_H

#include "base.h"

#include <inttypes.h>

void rp_describe(const char *format, ...) __attribute__((format(printf, 1, 2), cold));
void rp_describe_damage(const char *path, const char *format, ...)
    __attribute__((format(printf, 2, 3), cold));

#define RP_FAIL(result, ...) (rp_describe(__VA_ARGS__), (result))
#define RP_DAMAGED(path, ...) (rp_describe_damage((path), __VA_ARGS__), RINGPIPE_DAMAGED)

/* For results that are a part of normal work. It formats nothing. */
int rp_report(int result, const char *constant_text);

/* Explains a system call's errno. */
int rp_system_error(int number, const char *action, const char *path) __attribute__((cold));

int rp_out_of_memory(void) __attribute__((cold));

/* Returns RINGPIPE_INVALID_ARGUMENT unless a setting lies within its bounds. */
int rp_require_range(const char *setting, uint64_t value, uint64_t lowest, uint64_t highest);

/* Returns RINGPIPE_INVALID_ARGUMENT for a null pointer. */
#define RP_REQUIRE(pointer)                                                                      \
  do {                                                                                           \
    if (RP_UNLIKELY((pointer) == NULL)) {                                                        \
      return RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "%s was given NULL as %s.", __func__, #pointer); \
    }                                                                                            \
  } while (0)

#endif
