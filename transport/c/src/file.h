/* One opening of a Ringpipe file: its mapping, and the lock that proves its end alive. */
#ifndef RINGPIPE_FILE_H
#define RINGPIPE_FILE_H

#include "folder.h"
#include "header.h"
#include "mapping.h"

typedef struct rp_file {
  uint8_t *base;
  rp_header header;
  /* 0 until an id is locked. Without one, nothing may be stored. */
  uint64_t id;
  /* Set in the child of a fork. */
  bool forked;
  bool writable;
  rp_mapping *mapping;
  int descriptor;
  /* Nothing is mapped through this one, since a mapping would keep the lock. */
  int lock_descriptor;
  dev_t device;
  ino_t inode;
  /* What the user named: the file, or a journal's folder. */
  char *path;
  char *header_path;
  /* Its place in the list that a fork walks. */
  struct rp_file *next;
  struct rp_file **link;
} rp_file;

/*
 * Opens and maps a file that exists, and checks what all headers share. Returns RINGPIPE_NOT_FOUND
 * if there is none. The rp_file starts as zeros, and needs closing whatever the result.
 */
int rp_file_open(rp_file *file, const rp_place *place, bool may_be_read_only);

/* Opens a file of a format, creating it if need be. */
int rp_file_open_or_create(rp_file *file, const rp_place *place, const rp_format *format,
                           const ringpipe_options *options);

/* Draws and locks an id. Returns RP_AGAIN if a remover has the file, or has had it. */
int rp_file_lock_new_id(rp_file *file);

/* Asks the kernel whether an id's end is open. Once false, that end can never store again. */
bool rp_is_alive(const rp_file *file, uint64_t id);

bool rp_file_is_at_path(const rp_file *file);

/* Maps the pages of a reserved range now, so that messages do not wait for page faults. */
void rp_prefault(const rp_file *file, uint64_t offset, uint64_t length);

/* Gives up the mapping, then the lock, and leaves the rp_file as zeros. */
void rp_file_close(rp_file *file);

/* Makes a file appear whole or not at all. Another creator may be first: open it to see. */
int rp_try_create(const rp_place *place, const rp_format *format, const ringpipe_options *options);

#endif
