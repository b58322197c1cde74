#include "forks.h"

#include "errors.h"

#include <pthread.h>
#include <unistd.h>

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static rp_file *open_files;
static bool has_handlers;

static void lock(void) { pthread_mutex_lock(&mutex); }

void rp_allow_forks(void) { pthread_mutex_unlock(&mutex); }

/* It closes and never unlocks: the lock is the parent's too. */
static void disown_in_child(void) {
  for (rp_file *file = open_files; file != NULL; file = file->next) {
    if (file->mapping != NULL && !file->forked) {
      rp_cut_off(file->mapping, file->descriptor);
    }
    if (file->descriptor >= 0) {
      close(file->descriptor);
    }
    if (file->lock_descriptor >= 0) {
      close(file->lock_descriptor);
    }
    file->descriptor = -1;
    file->lock_descriptor = -1;
    file->forked = true;
  }
  rp_allow_forks();
}

static void add_handlers(void) {
  has_handlers = pthread_atfork(lock, rp_allow_forks, disown_in_child) == 0;
}

int rp_hold_forks(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, add_handlers);
  if (!has_handlers) {
    return rp_out_of_memory();
  }
  lock();
  return RINGPIPE_OK;
}

void rp_track(rp_file *file) {
  file->next = open_files;
  file->link = &open_files;
  if (open_files != NULL) {
    open_files->link = &file->next;
  }
  open_files = file;
}

void rp_untrack(rp_file *file) {
  *file->link = file->next;
  if (file->next != NULL) {
    file->next->link = file->link;
  }
}
