#include "journal_maker.h"

#include "checksum.h"

#include <fcntl.h>
#include <sys/stat.h>

static ringpipe_end *new_reader(const ringpipe_options *options) {
  return open_end(ringpipe_open_journal_reader, "journal", options);
}

static void append_numbers(journal_maker *maker, uint64_t first, uint64_t last) {
  for (uint64_t number = first; number <= last; number++) {
    append_number(maker, number);
  }
}

static void computes_the_standard_checksums(void) {
  const uint8_t *digits = (const uint8_t *)"123456789";
  EQUAL(0xcbf43926, rp_crc32(digits, 9));
  EQUAL(0xe3069283, rp_portable_crc32c(digits, 9));
  uint8_t bytes[LONGEST];
  for (uint64_t number = 0; number < 100; number++) {
    size_t length = make_message(number, bytes);
    EQUAL(rp_portable_crc32c(bytes, length), rp_choose_crc32c()(bytes, length));
  }
}

static void seeks_to_every_number_and_time(void) {
  enum { LAST = 400 };
  journal_maker maker = make_journal();
  stamp_journal();
  append_numbers(&maker, 1, LAST);
  for (int64_t number = 1; number <= LAST; number++) {
    const ringpipe_options *starts[] = {
        OPTIONS(.start = RINGPIPE_START_SEQUENCE, .start_at = number),
        OPTIONS(.start = RINGPIPE_START_TIME, .start_at = 10 * number),
        OPTIONS(.start = RINGPIPE_START_TIME, .start_at = 10 * number - 9)};
    for (size_t i = 0; i < 3; i++) {
      ringpipe_end *reader = new_reader(starts[i]);
      ringpipe_message message = peek_number(reader, (uint64_t)number);
      CHECK(message.sequence == (uint64_t)number && message.time_ns == 10 * number);
      CHECK(message.type == 7 && message.lost_before == 0);
      close_end(reader);
    }
  }
  EQUAL(RINGPIPE_SEQUENCE_UNAVAILABLE,
        refusal(ringpipe_open_journal_reader, "journal",
                OPTIONS(.start = RINGPIPE_START_SEQUENCE, .start_at = LAST + 2)));
  ringpipe_end *reader = new_reader(OPTIONS(.start = RINGPIPE_START_LATEST));
  expect_nothing(reader);
  append_number(&maker, 5);
  /* The clock was set back. */
  EQUAL(10 * LAST, peek_number(reader, 5).time_ns);
}

static void follows_an_appender_across_files(void) {
  journal_maker maker = make_journal();
  stamp_journal();
  ringpipe_end *reader = new_reader(NULL);
  /* It holds seat 0, and says that it knows notes. */
  EQUAL(1 << 8 | 2, read_word(CONTROL, 1024));
  EQUAL(1, read_word(CONTROL, 1024 + 40));
  pid_t child = start_child();
  if (child == 0) {
    append_numbers(&maker, 1, 500);
    _exit(0);
  }
  expect_numbers(reader, 1, 500);
  await_success(child);
  EQUAL(501, read_word(CONTROL, 1024 + 128));
}

static void counts_what_gaps_and_retention_took(void) {
  journal_maker maker = make_journal();
  stamp_journal();
  append_note(&maker, BATCH_NOTE, room_for_number(1));
  append_number(&maker, 1);
  append_note(&maker, POSITION_NOTE, 0);
  append_note(&maker, GAP_NOTE, 8);
  append_numbers(&maker, 10, 300);
  ringpipe_end *reader = new_reader(OPTIONS(.flags = RINGPIPE_NO_FOLLOW));
  expect_numbers(reader, 1, 1);
  ringpipe_message message = peek_number(reader, 10);
  CHECK(message.sequence == 10 && message.lost_before == 8);
  ringpipe_pin *pin = NULL;
  OK(ringpipe_pin_memory(reader, message.data, &pin));
  write_word(CONTROL, OLDEST, 3);
  CHECK(unlink("journal/0000000000.data") == 0 && unlink("journal/0000000001.data") == 0);
  uint8_t data[300 * LONGEST];
  int64_t offsets[301];
  uint64_t sequences[300];
  ringpipe_run all = {.size = sizeof all,
                      .max_count = 300,
                      .data = data,
                      .data_size = sizeof data,
                      .offsets = offsets,
                      .sequences = sequences};
  OK(ringpipe_receive_run(reader, &all, 0));
  CHECK(all.lost > 50 && all.count + all.lost == 299 && sequences[all.count - 1] == 300);
  EQUAL(RINGPIPE_END_OF_STREAM, ringpipe_receive_run(reader, &all, 0));
  EQUAL(10, number_of(&message));
  ringpipe_unpin(pin);
}

static void passes_a_claim_only_once_its_appender_is_dead(void) {
  journal_maker maker = make_journal();
  stamp_journal();
  int appender = open(CONTROL, O_RDWR);
  struct flock id = {.l_type = F_WRLCK, .l_start = ((off_t)1 << 40) + 77, .l_len = 1};
  CHECK(fcntl(appender, F_OFD_SETLK, &id) == 0);
  append_claim(&maker, 77);
  append_number(&maker, 1);
  ringpipe_end *reader = new_reader(NULL);
  expect_nothing(reader);
  close(appender);
  EQUAL(1, peek_number(reader, 1).sequence);
}

static void stops_at_a_torn_batch_and_changes_nothing_after_a_reboot(void) {
  journal_maker maker = make_journal();
  append_number(&maker, 1);
  mark_synced(&maker);
  append_note(&maker, BATCH_NOTE, room_for_number(2) + room_for_number(3));
  append_number(&maker, 2);
  uint64_t last = append_number(&maker, 3);
  write_word(maker.path, last + 24, 0);
  uint8_t before[4096] = {0};
  uint8_t after[4096] = {0};
  read_file(CONTROL, before, sizeof before);
  ringpipe_end *reader = new_reader(NULL);
  expect_numbers(reader, 1, 1);
  expect_nothing(reader);
  read_file(CONTROL, after, sizeof after);
  CHECK(memcmp(before, after, sizeof before) == 0);
  write_word(maker.path, last + 24, 3);
  expect_numbers(reader, 2, 3);
  stamp_journal();
  expect_nothing(reader);
  EQUAL(1 << 8 | 2, read_word(CONTROL, 1024));
}

static void reports_damage_after_the_good_messages(void) {
  journal_maker maker = make_journal();
  append_number(&maker, 1);
  uint64_t second = append_number(&maker, 2);
  mark_synced(&maker);
  size_t flaws[] = {24, 0};
  for (size_t i = 0; i < 2; i++) {
    write_word(maker.path, second + flaws[i], 0);
    ringpipe_end *reader = new_reader(NULL);
    expect_numbers(reader, 1, 1);
    ringpipe_message message;
    EQUAL(RINGPIPE_DAMAGED, ringpipe_peek(reader, 0, &message));
    EQUAL(RINGPIPE_DAMAGED, ringpipe_peek(reader, 0, &message));
  }
}

static void takes_no_hole_for_the_end(void) {
  journal_maker maker = make_journal();
  stamp_journal();
  append_number(&maker, 0);
  uint64_t hole = append_number(&maker, 3);
  append_number(&maker, 1);
  /* Nothing but the message after it proves that it was written. */
  EQUAL(0, read_word(maker.path, 64 + 32));
  write_word(maker.path, hole, 0);
  ringpipe_end *reader = new_reader(OPTIONS(.flags = RINGPIPE_NO_FOLLOW));
  expect_numbers(reader, 0, 0);
  ringpipe_message message;
  EQUAL(RINGPIPE_DAMAGED, ringpipe_peek(reader, 0, &message));
}

static void reads_without_the_right_to_write(void) {
  journal_maker maker = make_journal();
  stamp_journal();
  append_number(&maker, 1);
  CHECK(chmod(".", 0755) == 0 && chmod("journal", 0755) == 0);
  CHECK(chmod(CONTROL, 0444) == 0 && chmod(maker.path, 0444) == 0);
  pid_t child = start_child();
  if (child == 0) {
    /* Root may write anything. */
    CHECK(geteuid() != 0 || seteuid(65534) == 0);
    ringpipe_end *reader = new_reader(NULL);
    expect_numbers(reader, 1, 1);
    expect_nothing(reader);
    _exit(0);
  }
  await_success(child);
  EQUAL(0, read_word(CONTROL, 128));
}

int main(void) {
  RUN(computes_the_standard_checksums);
  RUN(seeks_to_every_number_and_time);
  RUN(follows_an_appender_across_files);
  RUN(counts_what_gaps_and_retention_took);
  RUN(passes_a_claim_only_once_its_appender_is_dead);
  RUN(stops_at_a_torn_batch_and_changes_nothing_after_a_reboot);
  RUN(reports_damage_after_the_good_messages);
  RUN(takes_no_hole_for_the_end);
  RUN(reads_without_the_right_to_write);
  return 0;
}
