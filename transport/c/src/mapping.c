#include "mapping.h"

#include "errors.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/mman.h>

static int map(int descriptor, size_t length, int protection, int flags, const char *path,
               rp_mapping **mapping) {
  void *base = mmap(NULL, length, protection, flags, descriptor, 0);
  if (base == MAP_FAILED) {
    return rp_system_error(errno, "map", path);
  }
  rp_mapping *made = malloc(sizeof *made);
  if (made == NULL) {
    munmap(base, length);
    return rp_out_of_memory();
  }
  made->base = base;
  made->length = length;
  atomic_init(&made->references, 1);
  *mapping = made;
  return RINGPIPE_OK;
}

int rp_map_file(int descriptor, size_t length, bool writable, const char *path,
                rp_mapping **mapping) {
  return map(descriptor, length, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, path,
             mapping);
}

int rp_map_buffer(size_t length, rp_mapping **mapping) {
  return map(-1, length, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE,
             "a buffer", mapping);
}

void rp_cut_off(rp_mapping *mapping, int descriptor) {
  if (mmap(mapping->base, mapping->length, PROT_READ | PROT_WRITE,
           MAP_PRIVATE | MAP_FIXED | MAP_NORESERVE, descriptor, 0) == MAP_FAILED) {
    /* Strict overcommit may refuse that. A stray store must then fault, and not tear a message. */
    (void)mmap(mapping->base, mapping->length, PROT_READ, MAP_SHARED | MAP_FIXED, descriptor, 0);
  }
}

void ringpipe_unpin(ringpipe_pin *pin) {
  if (pin != NULL && atomic_fetch_sub(&pin->references, 1) == 1) {
    munmap(pin->base, pin->length);
    free(pin);
  }
}
