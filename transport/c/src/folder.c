#include "folder.h"

#include "errors.h"

#include <errno.h>
#include <grp.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/vfs.h>
#include <unistd.h>

enum { LONGEST_NAME = 255, FIRST_LOOKUP_BYTES = 4096, MOST_LOOKUP_BYTES = 16 << 20 };

int rp_join_path(char *path, const char *folder, const char *name) {
  const char *slash = folder[0] != '\0' && folder[strlen(folder) - 1] == '/' ? "" : "/";
  if (snprintf(path, PATH_MAX, "%s%s%s", folder, slash, name) >= PATH_MAX) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "A path in %.200s is longer than %d bytes.", folder,
                   PATH_MAX - 1);
  }
  return RINGPIPE_OK;
}

static bool is_plain(unsigned char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') || c == '_' ||
         c == '.' || c == '-';
}

static void find_users_own_folder(char *folder) {
  char scratch[FIRST_LOOKUP_BYTES];
  struct passwd entry;
  struct passwd *found = NULL;
  char user[LONGEST_NAME + 1] = "";
  if (getpwuid_r(geteuid(), &entry, scratch, sizeof scratch, &found) == 0 && found != NULL) {
    size_t length = 0;
    for (const char *at = found->pw_name; *at != '\0' && length < LONGEST_NAME; at++) {
      /* One underscore for each character, however many bytes it has. */
      if ((*at & 0xc0) != 0x80) {
        user[length++] = (char)(is_plain((unsigned char)*at) ? *at : '_');
      }
    }
  } else {
    (void)snprintf(user, sizeof user, "%u", geteuid());
  }
  struct stat memory;
  bool has_memory = stat("/dev/shm", &memory) == 0 && S_ISDIR(memory.st_mode);
  (void)snprintf(folder, PATH_MAX, "%s/ringpipe-%s", has_memory ? "/dev/shm" : "/tmp", user);
}

static bool is_users_own(const char *folder) {
  char own[PATH_MAX];
  find_users_own_folder(own);
  return strcmp(folder, own) == 0;
}

static int check_name(const char *name) {
  bool legal = name[0] != '\0' && name[0] != '.' && strlen(name) <= LONGEST_NAME;
  for (const unsigned char *at = (const unsigned char *)name; *at != '\0'; at++) {
    bool is_control = *at < 0x20 || *at == 0x7f || (at[0] == 0xc2 && (at[1] & 0xe0) == 0x80);
    legal = legal && !is_control && *at != '\\';
  }
  if (!legal) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT,
                   "\"%.300s\" cannot be a name. A name has 1 to %d bytes, no backslash or control"
                   " character, and no leading dot.",
                   name, LONGEST_NAME);
  }
  return RINGPIPE_OK;
}

/* Also drops repeated and trailing slashes, so that equal folders compare equal. */
static int make_absolute(char *path, const char *given) {
  char here[PATH_MAX] = "/";
  if (given[0] != '/' && getcwd(here, sizeof here) == NULL) {
    return rp_system_error(errno, "find the folder of", given);
  }
  RP_TRY(rp_join_path(path, here, given));
  size_t length = 1;
  for (const char *at = path + 1; *at != '\0'; at++) {
    if (*at != '/' || path[length - 1] != '/') {
      path[length++] = *at;
    }
  }
  path[length > 1 && path[length - 1] == '/' ? length - 1 : length] = '\0';
  return RINGPIPE_OK;
}

static int look_up_group(const char *name, gid_t *group) {
  struct group entry;
  struct group *found = NULL;
  int error = ERANGE;
  for (size_t size = FIRST_LOOKUP_BYTES; error == ERANGE && size <= MOST_LOOKUP_BYTES; size *= 4) {
    char *scratch = malloc(size);
    if (scratch == NULL) {
      return rp_out_of_memory();
    }
    error = getgrnam_r(name, &entry, scratch, size, &found);
    free(scratch);
  }
  if (found != NULL) {
    *group = entry.gr_gid;
    return RINGPIPE_OK;
  }
  char *rest = NULL;
  unsigned long number = strtoul(name, &rest, 10);
  if (rest == name || *rest != '\0' || number > INT_MAX) {
    return RP_FAIL(RINGPIPE_INVALID_ARGUMENT, "This host has no group named %s.", name);
  }
  *group = (gid_t)number;
  return RINGPIPE_OK;
}

int rp_resolve(const char *name, const char *group, rp_place *place) {
  place->named = strchr(name, '/') == NULL;
  place->group_name = group;
  if (place->named) {
    RP_TRY(check_name(name));
    const char *configured = getenv("RINGPIPE_DIR");
    if (configured == NULL || configured[0] == '\0') {
      find_users_own_folder(place->folder);
    } else {
      RP_TRY(make_absolute(place->folder, configured));
    }
    RP_TRY(rp_join_path(place->path, place->folder, name));
  } else {
    RP_TRY(make_absolute(place->path, name));
    size_t length = rp_max(1, (size_t)(strrchr(place->path, '/') - place->path));
    memcpy(place->folder, place->path, length);
    place->folder[length] = '\0';
  }
  return group == NULL ? RINGPIPE_OK : look_up_group(group, &place->group);
}

static int make_folder(const rp_place *place) {
  char parent[PATH_MAX];
  memcpy(parent, place->folder, sizeof parent);
  for (char *slash = strchr(parent + 1, '/'); slash != NULL; slash = strchr(slash + 1, '/')) {
    *slash = '\0';
    /* If this fails, so does the last one. */
    (void)mkdir(parent, 0777);
    *slash = '/';
  }
  if (mkdir(place->folder, 0700) != 0) {
    return errno == EEXIST ? RINGPIPE_OK : rp_system_error(errno, "create", place->folder);
  }
  if (place->group_name != NULL &&
      (chown(place->folder, (uid_t)-1, place->group) != 0 || chmod(place->folder, 0770) != 0)) {
    return rp_system_error(errno, "share", place->folder);
  }
  return RINGPIPE_OK;
}

int rp_prepare_folder(const rp_place *place) {
  if (place->group_name != NULL && is_users_own(place->folder)) {
    return RP_FAIL(RINGPIPE_ACCESS_REFUSED,
                   "%s cannot be shared with group %s: its folder is for its owner alone. Set"
                   " RINGPIPE_DIR to a folder that the group can enter.",
                   place->path, place->group_name);
  }
  struct stat found;
  if (lstat(place->folder, &found) != 0) {
    RP_TRY(make_folder(place));
  }
  return rp_check_folder(place);
}

static int require_local(const char *folder) {
  static const struct {
    uint32_t magic;
    const char *name;
  } unfit[] = {{0x6969, "NFS"},          {0xff534d42, "CIFS"}, {0xfe534d42, "SMB"},
               {0x517b, "SMB"},          {0x01021997, "9P"},   {0x00c36400, "Ceph"},
               {0x5346414f, "AFS"},      {0x6b414653, "AFS"},  {0x0bd00bd0, "Lustre"},
               {0x958458f6, "hugetlbfs"}};
  struct statfs system;
  if (statfs(folder, &system) != 0) {
    return RINGPIPE_OK;
  }
  for (size_t i = 0; i < sizeof unfit / sizeof unfit[0]; i++) {
    if ((uint32_t)system.f_type == unfit[i].magic) {
      return RP_FAIL(RINGPIPE_UNSUPPORTED,
                     "%s is on %s, which cannot hold a channel. Use a local folder, such as one"
                     " under /dev/shm.",
                     folder, unfit[i].name);
    }
  }
  return RINGPIPE_OK;
}

int rp_check_folder(const rp_place *place) {
  struct stat found;
  /* Anyone could have planted the default folder, since its name is known. */
  if (is_users_own(place->folder) && lstat(place->folder, &found) == 0 &&
      (!S_ISDIR(found.st_mode) || found.st_uid != geteuid() || (found.st_mode & 077) != 0)) {
    return RP_FAIL(RINGPIPE_ACCESS_REFUSED,
                   "%s is not a folder of this user with mode rwx------. Remove it, or set"
                   " RINGPIPE_DIR to another folder.",
                   place->folder);
  }
  return require_local(place->folder);
}

int rp_check_link(const rp_place *place) {
  struct stat found;
  if (lstat(place->path, &found) == 0 && S_ISLNK(found.st_mode) &&
      (place->named || stat(place->path, &found) != 0)) {
    return RP_FAIL(RINGPIPE_ACCESS_REFUSED,
                   "%s is a symbolic link, where a file was expected. Remove it, or use another"
                   " name.",
                   place->path);
  }
  return RINGPIPE_OK;
}

int rp_check_permissions(const rp_place *place, const char *path, const struct stat *found) {
  if (!S_ISREG(found->st_mode)) {
    return RP_FAIL(RINGPIPE_NOT_A_CHANNEL,
                   "%s is a folder or special file, where a Ringpipe file was expected. Use another"
                   " name.",
                   path);
  }
  if ((found->st_mode & S_IWOTH) != 0) {
    return RP_FAIL(RINGPIPE_ACCESS_REFUSED,
                   "Any user can write %s. Remove it, or run chmod o-w on it.", path);
  }
  if (place->group_name != NULL &&
      (found->st_gid != place->group || (found->st_mode & S_IWGRP) == 0)) {
    return RP_FAIL(RINGPIPE_SETTING_MISMATCH,
                   "%s is not shared with group %s, as was asked for. Leave the group out, or"
                   " remove the file.",
                   path, place->group_name);
  }
  return RINGPIPE_OK;
}

int rp_restrict(const rp_place *place, int descriptor) {
  bool shared = place->group_name != NULL;
  if ((shared && fchown(descriptor, (uid_t)-1, place->group) != 0) ||
      fchmod(descriptor, shared ? 0660 : 0600) != 0) {
    return rp_system_error(errno, "set the permissions of", place->path);
  }
  return RINGPIPE_OK;
}
