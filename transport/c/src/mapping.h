/* Mappings that last until their end and all their pins have let go. */
#ifndef RINGPIPE_MAPPING_H
#define RINGPIPE_MAPPING_H

#include "base.h"

/* A pin is a counted reference to a mapping, so they are one type. */
struct ringpipe_pin {
  uint8_t *base;
  size_t length;
  _Atomic size_t references;
};
typedef struct ringpipe_pin rp_mapping;

int rp_map_file(int descriptor, size_t length, bool writable, const char *path,
                rp_mapping **mapping);

/* Maps private memory, which takes room only where it is touched. */
int rp_map_buffer(size_t length, rp_mapping **mapping);

/* Keeps the addresses readable, and keeps stores from the file. It is safe after a fork. */
void rp_cut_off(rp_mapping *mapping, int descriptor);

#endif
