/* Thin wrappers of what the kernel offers. */
#ifndef RINGPIPE_SYSTEM_H
#define RINGPIPE_SYSTEM_H

#include "base.h"

#define RP_MICROSECOND INT64_C(1000)

/* Monotonic nanoseconds. */
int64_t rp_now(void);

/* The same clock, far cheaper to read, and a few milliseconds behind. */
int64_t rp_coarse_now(void);

uint64_t rp_milliseconds_since_1970(void);

/* A signal may end it early. */
void rp_nap(int64_t nanos);

uint64_t rp_random(void);

/*
 * Opens a file, close-on-exec and never as descriptor 0, 1 or 2: a process that has closed those
 * would print into the file. A new file is private. Returns -1 with errno set if it fails.
 */
int rp_open_descriptor(const char *path, int flags);

/* Locks the bytes of a range of ids. Returns 0, or an errno, which is EAGAIN if one is taken. */
int rp_lock_ids(int descriptor, uint64_t first, uint64_t count);

/* Closing alone would leave the locks with a child that has yet to close its copy. */
void rp_unlock_ids(int descriptor);

/* Tells whether another opening holds an id. If the kernel will not say, it counts as held. */
bool rp_is_id_locked(int descriptor, uint64_t id);

/* Backs an unused range with memory, so that touching it cannot raise SIGBUS. */
int rp_reserve(int descriptor, uint64_t offset, uint64_t length, const char *path);

#endif
