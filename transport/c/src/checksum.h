#ifndef RINGPIPE_CHECKSUM_H
#define RINGPIPE_CHECKSUM_H

#include "base.h"

/* The CRC-32 of zlib, which a header bears. */
uint32_t rp_crc32(const uint8_t *bytes, size_t length);

typedef uint32_t rp_checksum(const uint8_t *bytes, size_t length);

/* The CRC-32C that a journal's records bear, for any CPU. */
uint32_t rp_portable_crc32c(const uint8_t *bytes, size_t length);

/* Returns the quickest CRC-32C that this CPU has. */
rp_checksum *rp_choose_crc32c(void);

#endif
