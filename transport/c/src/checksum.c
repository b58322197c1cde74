#include "checksum.h"

#include <pthread.h>
#include <sys/auxv.h>

static uint32_t shift_byte(uint32_t crc, uint32_t polynomial) {
  for (int bit = 0; bit < 8; bit++) {
    crc = (crc >> 1) ^ ((crc & 1) != 0 ? polynomial : 0);
  }
  return crc;
}

uint32_t rp_crc32(const uint8_t *bytes, size_t length) {
  uint32_t crc = UINT32_MAX;
  for (size_t i = 0; i < length; i++) {
    crc = shift_byte(crc ^ bytes[i], 0xedb88320);
  }
  return ~crc;
}

static uint32_t table[256];

static void fill_table(void) {
  for (uint32_t byte = 0; byte < 256; byte++) {
    table[byte] = shift_byte(byte, 0x82f63b78);
  }
}

uint32_t rp_portable_crc32c(const uint8_t *bytes, size_t length) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  pthread_once(&once, fill_table);
  uint32_t crc = UINT32_MAX;
  for (size_t i = 0; i < length; i++) {
    crc = (crc >> 8) ^ table[(crc ^ bytes[i]) & 0xff];
  }
  return ~crc;
}

#if defined(__x86_64__)
#define CRC_TARGET __attribute__((target("sse4.2")))
#define CRC_WORD(crc, word) ((crc) = (uint32_t)__builtin_ia32_crc32di((crc), (word)))
#define CRC_BYTE(crc, byte) ((crc) = __builtin_ia32_crc32qi((crc), (byte)))
#define CPU_HAS_CRC __builtin_cpu_supports("sse4.2")
#elif defined(__aarch64__)
#define CRC_TARGET
#define CRC_WORD(crc, word) \
  __asm__(".arch_extension crc\ncrc32cx %w0, %w0, %x1" : "+r"(crc) : "r"(word))
#define CRC_BYTE(crc, byte) \
  __asm__(".arch_extension crc\ncrc32cb %w0, %w0, %w1" : "+r"(crc) : "r"(byte))
#define CPU_HAS_CRC ((getauxval(AT_HWCAP) & HWCAP_CRC32) != 0)
#endif

#ifdef CPU_HAS_CRC
CRC_TARGET static uint32_t hardware_crc32c(const uint8_t *bytes, size_t length) {
  uint32_t crc = UINT32_MAX;
  size_t done = 0;
  for (; length - done >= 8; done += 8) {
    uint64_t word = 0;
    memcpy(&word, bytes + done, sizeof word);
    CRC_WORD(crc, word);
  }
  for (; done < length; done++) {
    CRC_BYTE(crc, bytes[done]);
  }
  return ~crc;
}

rp_checksum *rp_choose_crc32c(void) { return CPU_HAS_CRC ? hardware_crc32c : rp_portable_crc32c; }
#else
rp_checksum *rp_choose_crc32c(void) { return rp_portable_crc32c; }
#endif
