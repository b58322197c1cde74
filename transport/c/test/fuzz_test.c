/*
 * Damages copies of the golden files, before and while they are open, and uses every end on them.
 * Any result is right but a crash, a hang, or an access outside the file. The sanitizers do not
 * watch mapped files, so each address that the library shows is checked against the mapping.
 *
 *   fuzz_test [ROUNDS [SEED]]
 */
#include "journal_maker.h"

#include "end.h"

enum { LONGEST_FILE = 16384, STEPS = 40, SECONDS_FOR_A_ROUND = 60 };

static uint64_t rounds = 600;
static uint64_t seed = 1;
static uint64_t refusals;
static uint64_t deliveries;
static volatile uint8_t sink;

/* The file that is being damaged, and its bytes when it was whole. */
static const char *victim;
static uint64_t original[LONGEST_FILE / 8];
static size_t original_length;

static uint64_t below(uint64_t bound) { return next_random(&seed) % bound; }

/* Most words are zero and mean nothing, so it favours those in use and their neighbours. */
static size_t choose_word(void) {
  size_t words = original_length / 8;
  size_t index = below(words);
  for (int tries = below(8) == 0 ? 0 : 50; tries > 0 && original[index] == 0; tries--) {
    index = below(words);
  }
  return below(8) == 0 ? (index + 1) % words : index;
}

static uint64_t damage(uint64_t word) {
  static const uint64_t edges[] = {0,          1,         64,         INT32_MAX,
                                   UINT32_MAX, INT64_MAX, UINT64_MAX, UINT64_C(1) << 63};
  switch (below(6)) {
    case 0:
      return edges[below(8)] - below(2) * below(9);
    case 1:
      return word + below(33) - 16;
    case 2:
      return original[choose_word()];
    case 3:
      return next_random(&seed) << below(9);
    case 4:
      return word ^ below(256) << 8 * below(8);
    default:
      return word ^ UINT64_C(1) << below(64);
  }
}

static void write_damaged_copy(void) {
  uint64_t words[LONGEST_FILE / 8];
  memcpy(words, original, original_length);
  for (uint64_t flaws = 1 + below(6); flaws > 0; flaws--) {
    size_t index = choose_word();
    words[index] = damage(words[index]);
  }
  if (words[0] == UINT64_C(0x45504950474e4952) && below(4) != 0) {
    seal_header((uint8_t *)words);
  }
  write_file(victim, words, below(50) == 0 ? below(original_length) : original_length);
}

static void maybe_damage_while_open(void) {
  size_t offset = 8 * choose_word();
  struct stat found;
  if (below(STEPS) == 0 && stat(victim, &found) == 0 && offset + 8 <= (size_t)found.st_size) {
    write_word(victim, offset, damage(read_word(victim, offset)));
  }
}

static bool succeeds(int result) {
  CHECK(result <= 0 && strcmp(ringpipe_result_name(result), "RINGPIPE_UNKNOWN") != 0);
  refusals += result == RINGPIPE_DAMAGED ? 1 : 0;
  return result == RINGPIPE_OK;
}

static bool lies_in(const rp_mapping *mapping, const uint8_t *data, size_t length) {
  return mapping != NULL && data >= mapping->base && length <= mapping->length &&
         (size_t)(data - mapping->base) <= mapping->length - length;
}

static void touch(const ringpipe_end *end, const uint8_t *data, size_t length) {
  CHECK(lies_in(end->file.mapping, data, length) || lies_in(end->window, data, length));
  for (size_t i = 0; i < length; i++) {
    sink = data[i];
  }
  deliveries++;
}

static ringpipe_end *try_open(opener *open, const char *name, const ringpipe_options *options) {
  ringpipe_end *end = NULL;
  succeeds(open(name, options, &end));
  return end;
}

static void receive_one(ringpipe_end *receiver) {
  ringpipe_message message;
  succeeds(ringpipe_await(receiver, 0));
  if (succeeds(ringpipe_peek(receiver, 0, &message))) {
    touch(receiver, message.data, message.length);
    OK(ringpipe_consume(receiver));
  }
}

static void use_channel(ringpipe_end *sender, ringpipe_end *receiver) {
  for (int step = 0; step < STEPS; step++) {
    maybe_damage_while_open();
    void *data = NULL;
    size_t length = below(LONGEST + 1);
    if (succeeds(ringpipe_claim(sender, length, 0, &data))) {
      touch(sender, data, length);
      memset(data, 0x80, length);
      OK(below(8) == 0 ? ringpipe_abort(sender) : ringpipe_commit(sender, length));
    }
    if (below(16) == 0) {
      succeeds(ringpipe_end_stream(sender, 0));
      CHECK(ringpipe_stream_state(receiver) <= RINGPIPE_STREAM_BROKEN);
    }
    receive_one(receiver);
  }
  ringpipe_close(sender);
  ringpipe_close(receiver);
}

static void use_pipe(void) {
  ringpipe_end *reader = try_open(ringpipe_open_pipe_reader, victim, NULL);
  use_channel(try_open(ringpipe_open_pipe_writer, victim, NULL), reader);
}

static void use_ring(void) {
  ringpipe_end *consumer = try_open(ringpipe_open_consumer, victim, NULL);
  use_channel(try_open(ringpipe_open_producer, victim, NULL), consumer);
}

static void use_broadcast(void) {
  ringpipe_options *options = OPTIONS(.start_at = 60);
  options->flags = (uint32_t)below(2) * RINGPIPE_LOSSY;
  options->start = (uint32_t)below(4);
  ringpipe_end *subscriber = try_open(ringpipe_open_subscriber, victim, options);
  use_channel(try_open(ringpipe_open_publisher, victim, NULL), subscriber);
}

static void use_board(void) {
  ringpipe_end *reader = try_open(ringpipe_open_board_reader, victim, NULL);
  ringpipe_end *writer = try_open(ringpipe_open_board_writer, victim, NULL);
  for (int step = 0; step < STEPS; step++) {
    maybe_damage_while_open();
    ringpipe_message value;
    if (succeeds(step % 2 == 0 ? ringpipe_board_get(reader, below(12) - 2, &value)
                               : ringpipe_board_next_change(reader, &value))) {
      touch(reader, value.data, value.length);
    }
    uint64_t keys[4];
    size_t count = 0;
    succeeds(ringpipe_board_keys(reader, keys, 4, &count));
    succeeds(ringpipe_board_put(writer, below(12) - 2, 1, original, below(LONGEST + 1)));
    succeeds(ringpipe_board_remove(writer, below(12) - 2));
  }
  ringpipe_close(writer);
  ringpipe_close(reader);
}

static void use_service(void) {
  /* Whichever opens first gets the seat whose lane has calls. */
  ringpipe_end *server = below(2) == 0 ? try_open(ringpipe_open_server, victim, NULL) : NULL;
  ringpipe_end *client = try_open(ringpipe_open_client, victim, OPTIONS(.retries = 1));
  server = server != NULL ? server : try_open(ringpipe_open_server, victim, NULL);
  for (int step = 0; step < STEPS; step++) {
    uint64_t call = 0;
    ringpipe_message message;
    succeeds(ringpipe_start_call(client, original, below(LONGEST), 0, &call));
    maybe_damage_while_open();
    if (succeeds(ringpipe_next_request(server, 0, &message))) {
      touch(server, message.data, message.length);
      succeeds(ringpipe_reply(server, message.call, message.data, message.length));
    }
    maybe_damage_while_open();
    if (succeeds(ringpipe_next_reply(client, 0, &message))) {
      touch(client, message.data, message.length);
    }
  }
  ringpipe_close(server);
  ringpipe_close(client);
}

static void use_journal(void) {
  ringpipe_options *options = OPTIONS(.flags = RINGPIPE_NO_FOLLOW);
  options->start = (uint32_t)below(5);
  options->start_at = 1 + (int64_t)below(210);
  ringpipe_end *reader = try_open(ringpipe_open_journal_reader, "journal", options);
  for (int step = 0; step < 4 * STEPS; step++) {
    receive_one(reader);
  }
  ringpipe_close(reader);
}

static void fuzz(const char *path, void (*use)(void)) {
  victim = path;
  original_length = read_file(path, original, sizeof original);
  refusals = 0;
  deliveries = 0;
  for (uint64_t round = 0; round < rounds; round++) {
    alarm(SECONDS_FOR_A_ROUND);
    write_damaged_copy();
    use();
  }
  write_file(path, original, original_length);
  /* The damage was met, and did not stop every round at the header. */
  CHECK(refusals > 0 && deliveries > rounds);
}

static void survives_damaged_channels(void) {
  static const struct {
    const char *golden;
    void (*use)(void);
  } files[] = {{"v1/pipe", use_pipe},
               {"v1/ring-per-slot", use_ring},
               {"v1/ring-in-order", use_ring},
               {"v1/ring-single-producer", use_ring},
               {"v1/broadcast", use_broadcast},
               {"v1/board", use_board},
               {"service-v1/service", use_service}};
  for (size_t i = 0; i < sizeof files / sizeof files[0]; i++) {
    copy_golden(files[i].golden, "file");
    fuzz("file", files[i].use);
  }
}

static void survives_a_damaged_journal(void) {
  copy_golden_journal();
  fuzz(CONTROL, use_journal);
  fuzz("journal/0000000002.data", use_journal);
  fuzz("journal/0000000004.data", use_journal);
}

static void survives_damaged_notes(void) {
  journal_maker maker = make_journal();
  for (uint64_t number = 1; number <= 40; number++) {
    append_note(&maker, 1 + number % 3, room_for_number(number));
    append_number(&maker, number);
    if (number == 10) {
      mark_synced(&maker);
    }
  }
  fuzz("journal/0000000000.data", use_journal);
  stamp_journal();
  fuzz("journal/0000000000.data", use_journal);
  fuzz(CONTROL, use_journal);
}

int main(int count, char **arguments) {
  rounds = count > 1 ? strtoul(arguments[1], NULL, 10) : rounds;
  seed = count > 2 ? strtoul(arguments[2], NULL, 10) : seed;
  RUN(survives_damaged_channels);
  RUN(survives_a_damaged_journal);
  RUN(survives_damaged_notes);
  return 0;
}
