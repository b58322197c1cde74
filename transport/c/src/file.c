#include "file.h"

#include "errors.h"
#include "forks.h"
#include "system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

/* Bounds the time that an end of a huge channel takes to open. */
enum { MOST_PREFAULTED = 64 << 20 };
/* MADV_POPULATE_READ, which older headers lack and older kernels refuse. */
enum { POPULATE = 22 };

static int failure_to_open(const char *path) {
  return errno == ENOENT ? RP_FAIL(RINGPIPE_NOT_FOUND, "%s does not exist.", path)
                         : rp_system_error(errno, "open", path);
}

/* A journal's header is in the control file of its folder. */
static int find_header(const rp_place *place, char *path) {
  RP_TRY(rp_check_link(place));
  struct stat found;
  if (stat(place->path, &found) != 0) {
    return failure_to_open(place->path);
  }
  struct stat control;
  if (S_ISDIR(found.st_mode) && rp_join_path(path, place->path, "control") == RINGPIPE_OK &&
      stat(path, &control) == 0) {
    return rp_check_permissions(place, path, &control);
  }
  memcpy(path, place->path, PATH_MAX);
  /* Before opening, since opening a device can have effects. */
  return rp_check_permissions(place, path, &found);
}

static int open_descriptors(rp_file *file, bool may_be_read_only) {
  int flags = O_NOCTTY | O_NONBLOCK;
  file->writable = true;
  file->descriptor = rp_open_descriptor(file->header_path, O_RDWR | flags);
  if (file->descriptor < 0 && may_be_read_only &&
      (errno == EACCES || errno == EROFS || errno == EPERM)) {
    file->writable = false;
    file->descriptor = rp_open_descriptor(file->header_path, O_RDONLY | flags);
  }
  if (file->descriptor >= 0) {
    file->lock_descriptor =
        rp_open_descriptor(file->header_path, (file->writable ? O_RDWR : O_RDONLY) | flags);
  }
  return file->lock_descriptor >= 0 ? RINGPIPE_OK : failure_to_open(file->header_path);
}

static int open_and_map(rp_file *file, const rp_place *place, bool may_be_read_only) {
  RP_TRY(open_descriptors(file, may_be_read_only));
  struct stat found;
  struct stat locked;
  if (fstat(file->descriptor, &found) != 0 || fstat(file->lock_descriptor, &locked) != 0) {
    return rp_system_error(errno, "examine", file->path);
  }
  if (found.st_dev != locked.st_dev || found.st_ino != locked.st_ino) {
    return RP_FAIL(RINGPIPE_NOT_FOUND, "%s was replaced while it was opened.", file->path);
  }
  RP_TRY(rp_check_permissions(place, file->header_path, &found));
  file->device = found.st_dev;
  file->inode = found.st_ino;
  RP_TRY(rp_read_header(file->descriptor, (uint64_t)found.st_size, file->path, &file->header));
  RP_TRY(rp_map_file(file->descriptor, file->header.file_length, file->writable, file->path,
                     &file->mapping));
  file->base = file->mapping->base;
  return RINGPIPE_OK;
}

int rp_file_open(rp_file *file, const rp_place *place, bool may_be_read_only) {
  char header_path[PATH_MAX];
  RP_TRY(find_header(place, header_path));
  file->descriptor = -1;
  file->lock_descriptor = -1;
  file->path = strdup(place->path);
  file->header_path = strdup(header_path);
  if (file->path == NULL || file->header_path == NULL) {
    return rp_out_of_memory();
  }
  RP_TRY(rp_hold_forks());
  rp_track(file);
  int result = open_and_map(file, place, may_be_read_only);
  rp_allow_forks();
  return result;
}

int rp_file_open_or_create(rp_file *file, const rp_place *place, const rp_format *format,
                           const ringpipe_options *options) {
  for (;;) {
    RP_TRY(rp_prepare_folder(place));
    int result = rp_file_open(file, place, false);
    if (result != RINGPIPE_NOT_FOUND) {
      return result != RINGPIPE_OK ? result
                                   : rp_check_header(&file->header, format, options, file->path);
    }
    rp_file_close(file);
    RP_TRY(rp_try_create(place, format, options));
  }
}

int rp_file_lock_new_id(rp_file *file) {
  uint64_t id = rp_add(file->base + RP_LAST_ID, 1);
  /* The highest id is the lock of a journal's recovery. */
  if (id == 0 || id >= RP_HIGHEST_ID) {
    return RP_DAMAGED(file->path, "its last id is %" PRIu64, id - 1);
  }
  int error = rp_lock_ids(file->lock_descriptor, id, 1);
  if (error != 0) {
    return error == EAGAIN ? RP_AGAIN : rp_system_error(error, "lock", file->path);
  }
  /* Lock, then compare path and inode: a remover that came first is seen by one or the other. */
  if (!rp_file_is_at_path(file)) {
    rp_unlock_ids(file->lock_descriptor);
    return RP_AGAIN;
  }
  file->id = id;
  return RINGPIPE_OK;
}

bool rp_is_alive(const rp_file *file, uint64_t id) {
  return id != 0 && id <= RP_HIGHEST_ID &&
         (id == file->id || rp_is_id_locked(file->lock_descriptor, id));
}

bool rp_file_is_at_path(const rp_file *file) {
  struct stat found;
  if (stat(file->header_path, &found) != 0) {
    /* A process that has dropped its rights cannot tell. */
    return errno != ENOENT && errno != ENOTDIR;
  }
  return found.st_dev == file->device && found.st_ino == file->inode;
}

void rp_prefault(const rp_file *file, uint64_t offset, uint64_t length) {
  uint64_t into_page = offset % (uint64_t)sysconf(_SC_PAGESIZE);
  (void)madvise(file->base + offset - into_page, rp_min(length, MOST_PREFAULTED) + into_page,
                POPULATE);
}

void rp_file_close(rp_file *file) {
  if (file->link != NULL && rp_hold_forks() == RINGPIPE_OK) {
    if (file->mapping != NULL && !file->forked && atomic_load(&file->mapping->references) > 1) {
      rp_cut_off(file->mapping, file->descriptor);
    }
    ringpipe_unpin(file->mapping);
    if (file->descriptor >= 0) {
      close(file->descriptor);
    }
    if (file->lock_descriptor >= 0) {
      rp_unlock_ids(file->lock_descriptor);
      close(file->lock_descriptor);
    }
    rp_untrack(file);
    rp_allow_forks();
  }
  free(file->path);
  free(file->header_path);
  memset(file, 0, sizeof *file);
}
