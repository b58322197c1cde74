#include "harness.h"

enum { KEYS = 100, NAMES = 300 };

static ringpipe_end *new_writer(void) {
  return open_end(ringpipe_open_board_writer, "board",
                  OPTIONS(.max_keys = KEYS, .max_message_size = LONGEST));
}

static void apply_changes(ringpipe_end *reader, uint64_t *mirror) {
  ringpipe_message change;
  int result = RINGPIPE_OK;
  while ((result = ringpipe_board_next_change(reader, &change)) == RINGPIPE_OK) {
    CHECK(change.key < NAMES);
    uint64_t number = change.flags == RINGPIPE_KEY_REMOVED ? 0 : number_of(&change);
    CHECK(mirror[change.key] != number);
    mirror[change.key] = number;
  }
  EQUAL(RINGPIPE_NOT_FOUND, result);
}

static void agrees_with_a_model(void) {
  ringpipe_end *writer = new_writer();
  ringpipe_end *reader = open_end(ringpipe_open_board_reader, "board", NULL);
  uint64_t model[NAMES] = {0};
  uint64_t mirror[NAMES] = {0};
  size_t size = 0;
  uint64_t seed = 1;
  for (uint64_t number = 1; number <= 100000; number++) {
    uint64_t key = next_random(&seed) % NAMES;
    bool present = model[key] != 0;
    uint8_t bytes[LONGEST];
    if (next_random(&seed) % 2 == 0) {
      EQUAL(present ? RINGPIPE_OK : RINGPIPE_NOT_FOUND, ringpipe_board_remove(writer, key));
      model[key] = 0;
    } else {
      bool fits = present || size < KEYS;
      EQUAL(fits ? RINGPIPE_OK : RINGPIPE_BOARD_FULL,
            ringpipe_board_put(writer, key, number, bytes, make_message(number, bytes)));
      model[key] = fits ? number : 0;
    }
    size = size + (model[key] != 0) - present;
    key = next_random(&seed) % NAMES;
    ringpipe_message value;
    EQUAL(model[key] != 0 ? RINGPIPE_OK : RINGPIPE_NOT_FOUND,
          ringpipe_board_get(reader, key, &value));
    CHECK(model[key] == 0 || (number_of(&value) == model[key] && value.sequence == model[key]));
    if (next_random(&seed) % 100 == 0) {
      apply_changes(reader, mirror);
      CHECK(memcmp(model, mirror, sizeof model) == 0);
      uint64_t keys[3] = {0};
      size_t count = 0;
      OK(ringpipe_board_keys(reader, keys, 3, &count));
      CHECK(count == size && (count < 3 || model[keys[2]] != 0));
      close_end(writer);
      writer = new_writer();
    }
  }
}

static void never_lowers_its_watermark(void) {
  ringpipe_end *writer = new_writer();
  OK(ringpipe_board_advance_watermark(writer, 7));
  EQUAL(RINGPIPE_INVALID_ARGUMENT, ringpipe_board_advance_watermark(writer, 6));
  uint64_t watermark = 0;
  OK(ringpipe_board_watermark(open_end(ringpipe_open_board_reader, "board", NULL), &watermark));
  EQUAL(7, watermark);
}

static void notices_that_its_file_is_gone(void) {
  ringpipe_end *writer = new_writer();
  CHECK(unlink("board") == 0);
  for (int64_t start = now(); ringpipe_board_put(writer, 1, 0, NULL, 0) == RINGPIPE_OK;) {
    CHECK(now() - start < PATIENCE);
  }
  EQUAL(RINGPIPE_REMOVED, ringpipe_board_remove(writer, 1));
}

int main(void) {
  RUN(agrees_with_a_model);
  RUN(never_lowers_its_watermark);
  RUN(notices_that_its_file_is_gone);
  return 0;
}
