#include "system.h"

#include "errors.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/random.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#define FIRST_LOCK_BYTE (UINT64_C(1) << 40)

/* A signal undoes a whole fallocate on tmpfs, so a long one might never end. */
enum { RESERVING_STEP = 1 << 20 };

static int64_t read_clock(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec * RINGPIPE_SECOND + time.tv_nsec;
}

int64_t rp_now(void) { return read_clock(CLOCK_MONOTONIC); }

int64_t rp_coarse_now(void) { return read_clock(CLOCK_MONOTONIC_COARSE); }

uint64_t rp_milliseconds_since_1970(void) {
  return (uint64_t)(read_clock(CLOCK_REALTIME) / RINGPIPE_MILLISECOND);
}

void rp_nap(int64_t nanos) {
  struct timespec time = {nanos / RINGPIPE_SECOND, nanos % RINGPIPE_SECOND};
  nanosleep(&time, NULL);
}

uint64_t rp_random(void) {
  uint64_t value = 0;
  if (getrandom(&value, sizeof value, GRND_NONBLOCK) != sizeof value) {
    /* It tells files apart, and keeps no secret. */
    value =
        (uint64_t)read_clock(CLOCK_REALTIME) * UINT64_C(0x9e3779b97f4a7c15) + (uint64_t)getpid();
  }
  return value;
}

int rp_open_descriptor(const char *path, int flags) {
  int opened = open(path, flags | O_CLOEXEC, 0600);
  if (opened < 0 || opened > STDERR_FILENO) {
    return opened;
  }
  int moved = fcntl(opened, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  close(opened);
  if (moved < 0) {
    if ((flags & O_EXCL) != 0) {
      unlink(path);
    }
    /* The kernel says EINVAL if the limit allows no descriptor that high. */
    errno = EMFILE;
  }
  return moved;
}

static struct flock range_of(short type, uint64_t first, uint64_t count) {
  return (struct flock){.l_type = type,
                        .l_whence = SEEK_SET,
                        .l_start = (off_t)(FIRST_LOCK_BYTE + first),
                        .l_len = (off_t)count};
}

int rp_lock_ids(int descriptor, uint64_t first, uint64_t count) {
  struct flock range = range_of(F_WRLCK, first, count);
  if (fcntl(descriptor, F_OFD_SETLK, &range) == 0) {
    return 0;
  }
  return errno == EACCES ? EAGAIN : errno;
}

void rp_unlock_ids(int descriptor) {
  struct flock range = range_of(F_UNLCK, 0, 0);
  fcntl(descriptor, F_OFD_SETLK, &range);
}

bool rp_is_id_locked(int descriptor, uint64_t id) {
  struct flock range = range_of(F_RDLCK, id, 1);
  return fcntl(descriptor, F_OFD_GETLK, &range) != 0 || range.l_type != F_UNLCK;
}

int rp_reserve(int descriptor, uint64_t offset, uint64_t length, const char *path) {
  struct statvfs system;
  /* What cannot fit is refused at once, so that the attempt does not fill the folder for others. */
  bool cannot_fit = length > RESERVING_STEP && fstatvfs(descriptor, &system) == 0 &&
                    system.f_blocks > 0 && system.f_bavail * system.f_frsize < length;
  int error = cannot_fit ? ENOSPC : 0;
  for (uint64_t done = 0; error == 0 && done < length; done += RESERVING_STEP) {
    do {
      error = posix_fallocate(descriptor, (off_t)(offset + done),
                              (off_t)rp_min(RESERVING_STEP, length - done));
    } while (error == EINTR);
  }
  return error == 0 || error == EOPNOTSUPP ? RINGPIPE_OK
                                           : rp_system_error(error, "reserve memory for", path);
}
