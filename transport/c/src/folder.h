/* Where names lead, and who may use what is there. The rules are Java's. */
#ifndef RINGPIPE_FOLDER_H
#define RINGPIPE_FOLDER_H

#include "base.h"

#include <limits.h>
#include <sys/stat.h>

typedef struct {
  char path[PATH_MAX];
  char folder[PATH_MAX];
  /* Only an explicit path may be a symbolic link. */
  bool named;
  /* The group to share with, or NULL. It is the caller's, and valid only while opening. */
  const char *group_name;
  gid_t group;
} rp_place;

int rp_resolve(const char *name, const char *group, rp_place *place);

/* Writes folder/name into PATH_MAX bytes. */
int rp_join_path(char *path, const char *folder, const char *name);

/* Makes the folder if need be, and checks it. */
int rp_prepare_folder(const rp_place *place);

/* Checks that the folder is fit for use, if it exists. */
int rp_check_folder(const rp_place *place);

/* Refuses a symbolic link in the place of a name, and one that leads nowhere. */
int rp_check_link(const rp_place *place);

/* Refuses all but a regular file with safe permissions. */
int rp_check_permissions(const rp_place *place, const char *path, const struct stat *found);

/* Gives a new file its group and mode, whatever the umask. */
int rp_restrict(const rp_place *place, int descriptor);

#endif
