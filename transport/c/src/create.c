/* Creates and removes files. */
#include "errors.h"
#include "file.h"
#include "forks.h"
#include "options.h"
#include "system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

static int fill_and_link(int descriptor, const char *draft, const rp_place *place,
                         const rp_format *format, const rp_header *header,
                         const ringpipe_options *options) {
  RP_TRY(rp_restrict(place, descriptor));
  if (ftruncate(descriptor, (off_t)header->file_length) != 0) {
    return rp_system_error(errno, "size", place->path);
  }
  /* Id 0 keeps a cleaner away. If one has the draft already, the caller starts again. */
  int error = rp_lock_ids(descriptor, 0, 1);
  if (error != 0) {
    return error == EAGAIN ? RINGPIPE_OK : rp_system_error(error, "lock", place->path);
  }
  uint64_t reserved = format->first_reserved == NULL ? header->file_length
                                                     : format->first_reserved(header, options);
  RP_TRY(rp_reserve(descriptor, 0, reserved, place->path));
  rp_mapping *mapping = NULL;
  RP_TRY(rp_map_file(descriptor, reserved, true, place->path, &mapping));
  if (format->initialise != NULL) {
    format->initialise(mapping->base, header, options);
  }
  memcpy(mapping->base, header, sizeof *header);
  ringpipe_unpin(mapping);
  if (link(draft, place->path) != 0 && errno != EEXIST && errno != ENOENT) {
    return rp_system_error(errno, "create", place->path);
  }
  return RINGPIPE_OK;
}

static int create_from(const char *draft, const rp_place *place, const rp_format *format,
                       const rp_header *header, const ringpipe_options *options) {
  int descriptor = rp_open_descriptor(draft, O_RDWR | O_CREAT | O_EXCL);
  if (descriptor < 0) {
    return errno == EEXIST ? RINGPIPE_OK : rp_system_error(errno, "create", place->path);
  }
  int result = fill_and_link(descriptor, draft, place, format, header, options);
  unlink(draft);
  close(descriptor);
  return result;
}

int rp_try_create(const rp_place *place, const rp_format *format, const ringpipe_options *options) {
  rp_header header;
  RP_TRY(rp_make_header(format, options, &header));
  char name[64];
  (void)snprintf(name, sizeof name, ".ringpipe-draft-%" PRIx64, rp_random());
  char draft[PATH_MAX];
  RP_TRY(rp_join_path(draft, place->folder, name));
  /* A child that kept the draft's lock would keep the file from being removed. */
  RP_TRY(rp_hold_forks());
  int result = create_from(draft, place, format, &header, options);
  rp_allow_forks();
  return result;
}

int ringpipe_create(ringpipe_kind kind, const char *name, const ringpipe_options *options) {
  RP_REQUIRE(name);
  if (kind == RINGPIPE_JOURNAL) {
    return rp_report(RINGPIPE_UNSUPPORTED,
                     "Only Java creates and appends to a journal. Send to a channel, and run"
                     " \"ringpipe record\".");
  }
  const rp_format *formats[] = {&rp_pipe_format, &rp_ring_format, &rp_broadcast_format,
                                &rp_board_format, &rp_service_format};
  for (size_t i = 0; i < sizeof formats / sizeof formats[0]; i++) {
    if (formats[i]->kind == kind) {
      ringpipe_options checked;
      RP_TRY(rp_check_options(options, kind, &checked));
      rp_place place;
      RP_TRY(rp_resolve(name, checked.group, &place));
      rp_file file = {0};
      int result = rp_file_open_or_create(&file, &place, formats[i], &checked);
      rp_file_close(&file);
      return result;
    }
  }
  return RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "%d is no ringpipe_kind.", (int)kind);
}

static int try_remove(rp_file *file, const rp_place *place) {
  RP_TRY(rp_file_open(file, place, false));
  if (file->header.kind == RINGPIPE_JOURNAL) {
    return RP_FAIL(RINGPIPE_UNSUPPORTED, "%s is a journal. Remove it with \"ringpipe rm\".",
                   file->path);
  }
  int error = rp_lock_ids(file->lock_descriptor, 0, RP_HIGHEST_ID + 1);
  if (error == EAGAIN) {
    return RP_FAIL(RINGPIPE_SEAT_UNAVAILABLE, "%s is in use. Close its ends first.", file->path);
  }
  if (error != 0) {
    return rp_system_error(error, "lock", file->path);
  }
  /* Another remover may have come first, and the name may be a new file's by now. */
  if (!rp_file_is_at_path(file)) {
    return RP_AGAIN;
  }
  return unlink(file->path) == 0 ? RINGPIPE_OK : rp_system_error(errno, "remove", file->path);
}

int ringpipe_remove(const char *name) {
  RP_REQUIRE(name);
  rp_place place;
  RP_TRY(rp_resolve(name, NULL, &place));
  RP_TRY(rp_check_folder(&place));
  int result = RP_AGAIN;
  while (result == RP_AGAIN) {
    rp_file file = {0};
    result = try_remove(&file, &place);
    rp_file_close(&file);
  }
  return result;
}
