// Tests what ringpipe.hpp adds to the C library: ownership, exceptions and conversions.

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <cstring>
#include <filesystem>
#include <iostream>
#include <ringpipe.hpp>
#include <thread>

#define EXPECT(condition) expect(static_cast<bool>(condition), #condition, __LINE__)
#define EXPECT_ERROR(code, statement) \
  expect(code_of([&] { statement; }) == (code), #statement " throws " #code, __LINE__)

namespace {

using namespace std::chrono_literals;
using namespace ringpipe;

constexpr auto deadline = 60s;

static_assert(!std::is_copy_constructible_v<PipeWriter> && !std::is_copy_constructible_v<Claim>);
static_assert(std::is_nothrow_move_constructible_v<Subscriber> &&
              std::is_nothrow_move_assignable_v<Subscriber>);
static_assert(!std::is_convertible_v<std::vector<int>, Bytes>, "Its size is not in bytes");
static_assert(!std::is_convertible_v<int, Timeout>, "A time-out needs a unit");
static_assert(Timeout().nanoseconds() == RINGPIPE_FOREVER);
static_assert(Timeout(1500us).nanoseconds() == 1'500'000 &&
              Timeout(0.5s).nanoseconds() == 500'000'000);
static_assert(Timeout(-1ns).nanoseconds() == 0, "A deadline that has passed tries once");
static_assert(Timeout(std::chrono::hours::max()).nanoseconds() == RINGPIPE_FOREVER);

void expect(bool condition, const char *text, int line) {
  if (!condition) {
    throw std::logic_error("line " + std::to_string(line) + ": " + text);
  }
}

template <class Action>
int code_of(Action action) {
  try {
    action();
    return RINGPIPE_OK;
  } catch (const Error &error) {
    EXPECT(std::strlen(error.what()) > 0);
    return error.code();
  }
}

Options small() { return Options().capacity(4096).max_message_size(64); }

std::string take(Receiver &receiver, Timeout timeout = deadline) {
  std::string text = "(nothing)";
  receiver.receive([&](const Message &message) { text = message.text(); }, timeout);
  return text;
}

void every_form_of_bytes_is_sent(const std::string &path) {
  PipeWriter writer(path);
  PipeReader reader(path);
  writer.send("literal");
  writer.send(std::string("a\0b", 3));
  writer.send(std::vector<unsigned char>{'v'});
  writer.send(std::array<std::byte, 1>{std::byte{'a'}});
  writer.send({"prefix", 3});
  writer.send({});
  for (const std::string &text :
       std::vector<std::string>{"literal", {"a\0b", 3}, "v", "a", "pre", ""}) {
    EXPECT(take(reader) == text);
  }
}

void a_time_out_differs_from_the_end_of_a_stream(const std::string &path) {
  PipeWriter writer(path, small());
  PipeReader reader(path);
  EXPECT(!reader.peek(1ms) && !reader.at_end());
  EXPECT(writer.abort_stream() && writer.send("next", 0s) && writer.end_stream());
  EXPECT(take(reader) == "next" && reader.broken_streams() == 1);
  EXPECT(!reader.peek(deadline) && reader.at_end());
  EXPECT(reader.stream_state() == RINGPIPE_STREAM_ENDED);
  EXPECT(!reader.peek(-5s) && !reader.at_end());
  while (writer.send("until it is full", 0s)) {
  }
  EXPECT(!writer.claim(64, 1ms));
}

void failures_throw_with_their_code(const std::string &path) {
  PipeWriter writer(path, small());
  EXPECT(writer.path() == path && writer.capacity() == 4096 && writer.max_message_size() == 64);
  EXPECT_ERROR(RINGPIPE_SEAT_UNAVAILABLE, PipeWriter{path});
  EXPECT_ERROR(RINGPIPE_WRONG_KIND, Consumer{path});
  EXPECT_ERROR(RINGPIPE_SETTING_MISMATCH, PipeReader(path, Options().capacity(8192)));
  EXPECT_ERROR(RINGPIPE_TOO_LARGE, writer.send(std::string(65, 'x')));
  EXPECT_ERROR(RINGPIPE_INVALID_ARGUMENT, PipeReader(path + '\0' + "more"));
  EXPECT_ERROR(RINGPIPE_NOT_A_CHANNEL, JournalReader(path + "-missing"));
}

void an_end_closes_with_its_last_owner(const std::string &path) {
  create(RINGPIPE_PIPE, path, small());
  {
    PipeWriter first(path);
    PipeWriter second = std::move(first);
    // NOLINTNEXTLINE(bugprone-use-after-move,clang-analyzer-cplusplus.Move): that is the test.
    EXPECT_ERROR(RINGPIPE_MISUSE, first.send("moved"));
    EXPECT_ERROR(RINGPIPE_SEAT_UNAVAILABLE, ringpipe::remove(path));
    second = PipeWriter(path + "-other");
    PipeWriter third(path);
    third.close();
    third.close();
    EXPECT(!third.is_open());
    EXPECT_ERROR(RINGPIPE_MISUSE, third.send("closed"));
  }
  EXPECT(ringpipe::remove(path) && ringpipe::remove(path + "-other") && !ringpipe::remove(path));
}

void only_a_committed_claim_is_seen(const std::string &path) {
  Producer producer(path, small());
  Consumer consumer(path);
  try {
    const Claim claim = producer.claim(4);
    std::memset(claim.data(), '!', claim.size());
    throw std::range_error("while the message is being built");
  } catch (const std::range_error &) {
    Claim first = producer.claim(8);
    Claim claim = std::move(first);
    std::memset(claim.data(), 'k', claim.size());
    claim.commit(2);
    EXPECT_ERROR(RINGPIPE_MISUSE, claim.commit());
    // The old claim's end must leave this one alone.
    Claim next = producer.claim(0);
    claim.abort();
    next.commit();
  }
  EXPECT(take(consumer) == "kk" && take(consumer).empty() && !consumer.peek(0s));
}

void a_claim_follows_its_end_and_may_outlive_it(const std::string &path) {
  PipeReader reader(path, small());
  std::optional<Claim> claim;
  {
    PipeWriter first(path);
    claim = first.claim(1);
    PipeWriter second = std::move(first);
    *claim->data() = std::byte{'m'};
    claim->commit();
    claim = second.claim(1);
  }
  EXPECT_ERROR(RINGPIPE_MISUSE, (void)claim->data());
  EXPECT_ERROR(RINGPIPE_MISUSE, claim->commit());
  EXPECT(take(reader) == "m" && !reader.peek(0s));
}

void a_handler_that_throws_keeps_its_message(const std::string &path) {
  Producer producer(path, small());
  producer.set_type(7);
  producer.send("job");
  {
    Consumer consumer(path);
    EXPECT_ERROR(-99, consumer.receive([](const Message &) { throw Error(-99, "handler"); }));
    EXPECT(consumer.peek(0s).value().text() == "job");
  }
  Consumer successor(path);
  const Message again = successor.peek(deadline).value();
  EXPECT(again.text() == "job" && again.type() == 7 && again.redelivered() &&
         again.attempts() == 2);
}

void another_thread_interrupts_a_wait(const std::string &path) {
  PipeReader reader(path);
  std::thread other([&] { reader.interrupt(); });
  const int code = code_of([&] { (void)reader.peek(deadline); });
  other.join();
  EXPECT(code == RINGPIPE_INTERRUPTED);
}

void destructors_in_a_forked_child_leave_the_parent_alone(const std::string &path) {
  PipeWriter writer(path, small());
  PipeReader reader(path);
  Claim claim = writer.claim(1);
  const pid_t child = fork();
  if (child == 0) {
    const int code = code_of([&] { Claim(std::move(claim)).commit(); });
    writer.close();
    _exit(code == RINGPIPE_FORKED ? 0 : 1);
  }
  int status = -1;
  EXPECT(waitpid(child, &status, 0) == child && status == 0);
  EXPECT_ERROR(RINGPIPE_SEAT_UNAVAILABLE, PipeWriter{path});
  *claim.data() = std::byte{'p'};
  claim.commit();
  EXPECT(take(reader) == "p");
}

void subscribers_start_where_their_options_say(const std::string &path) {
  Publisher publisher(path, small().seats(8));
  EXPECT(!publisher.await_subscribers(1, 0s));
  publisher.send("one");
  publisher.send("two");
  Subscriber oldest(path, Options().start_at_oldest());
  Subscriber second(path, Options().start_at(2).label(std::string("a temporary label")));
  Subscriber latest(path, Options().start_at_oldest().start_at_latest());
  publisher.send("three");
  EXPECT(publisher.await_subscribers(3, deadline) && publisher.last_sequence() == 3);
  EXPECT(take(oldest) == "one" && take(second) == "two" && take(latest) == "three");
}

void a_lossy_subscriber_counts_what_it_lost(const std::string &path) {
  Publisher publisher(path, small());
  Subscriber subscriber(path, Options().lossy());
  for (int i = 0; i < 1000; i++) {
    EXPECT(publisher.send("tick", 0s));
  }
  const Message first = subscriber.peek(deadline).value();
  EXPECT(first.lost_before() > 0 && first.sequence() == first.lost_before() + 1);
}

void a_board_shows_values_and_changes(const std::string &path) {
  BoardWriter writer(path, Options().max_keys(2));
  BoardReader reader(path);
  EXPECT(reader.keys().empty() && !reader.get(1));
  writer.put(1, "bid", 10);
  writer.put(2, "ask");
  writer.advance_watermark(10);
  EXPECT_ERROR(RINGPIPE_BOARD_FULL, writer.put(3, "more"));
  std::vector<std::uint64_t> keys = reader.keys();
  std::sort(keys.begin(), keys.end());
  EXPECT(keys == std::vector<std::uint64_t>({1, 2}) && reader.watermark() == 10);
  const Message bid = reader.get(1).value();
  EXPECT(bid.text() == "bid" && bid.sequence() == 10);
  EXPECT(reader.next_change() && reader.next_change() && !reader.next_change());
  EXPECT(writer.remove(2) && !writer.remove(2));
  const Message change = reader.next_change().value();
  EXPECT(change.key() == 2 && change.key_removed());
}

void a_handlers_result_or_exception_answers_the_call(const std::string &path) {
  Client client(path, Options().max_message_size(128));
  Server server(path);
  const auto handler = [](const Message &request) {
    return std::string(std::stoul(std::string(request.text())), 'x');
  };
  std::thread serving([&] {
    for (int i = 0; i < 3; i++) {
      server.serve(handler, deadline);
    }
  });
  const std::string reply(client.call("100", deadline).text());
  const int thrown = code_of([&] { client.call("no number", deadline); });
  const int too_long = code_of([&] { client.call("1000", deadline); });
  serving.join();
  EXPECT(reply == std::string(100, 'x'));
  EXPECT(thrown == RINGPIPE_CALL_FAILED && too_long == RINGPIPE_CALL_FAILED);
  EXPECT_ERROR(RINGPIPE_TIMEOUT, client.call("1", 1ms));
  EXPECT(!server.serve(handler, 0s));
}

void a_failure_carries_the_servers_code(const std::string &path) {
  Client client(path);
  Server server(path);
  const auto handler = [](const Message &) -> std::string { throw CallFailed("gone", 404); };
  EXPECT(client.start_call("pipelined") && server.serve(handler, deadline));
  const Outcome outcome = client.next_reply(deadline).value();
  EXPECT(outcome.failure_code == 404 && outcome.reply.text() == "gone");
  std::thread serving([&] { server.serve(handler, deadline); });
  std::string caught;
  try {
    client.call("blocking", deadline);
  } catch (const CallFailed &failure) {
    caught = std::to_string(failure.failure_code()) + failure.what();
  }
  serving.join();
  EXPECT(caught == "404gone");
  EXPECT_ERROR(RINGPIPE_INVALID_ARGUMENT, throw CallFailed("gone", -1));
}

void pipelined_calls_end_in_every_way(const std::string &path) {
  Client client(path);
  Server server(path);
  const auto ends_with = [&](std::uint64_t call, int result, std::string_view text) {
    const Outcome outcome = client.next_reply(deadline).value();
    return outcome.result == result && outcome.reply.call() == call &&
           (text.empty() || outcome.reply.text() == text);
  };
  std::uint64_t call = client.start_call("answered").value();
  EXPECT(!client.next_reply(0s));
  EXPECT(server.reply(server.next_request().value().call(), "yes"));
  EXPECT(ends_with(call, RINGPIPE_OK, "yes"));

  call = client.start_call("failed").value();
  EXPECT(server.fail(server.next_request().value().call(), "no"));
  EXPECT(ends_with(call, RINGPIPE_CALL_FAILED, "no"));

  call = client.start_call("cancelled").value();
  const std::uint64_t started = server.next_request().value().call();
  EXPECT(client.cancel(call) && !client.cancel(call) && !server.reply(started, "late"));

  call = client.start_call("lost").value();
  EXPECT(server.next_request());
  server.close();
  EXPECT(ends_with(call, RINGPIPE_SERVER_LOST, ""));
}

void a_journal_is_read_from_a_number_or_a_time(const std::string &path) {
  namespace fs = std::filesystem;
  fs::copy(RINGPIPE_GOLDEN_JOURNAL, path);
  fs::permissions(path, fs::perms::owner_all);
  for (const fs::directory_entry &file : fs::directory_iterator(path)) {
    fs::permissions(file, fs::perms::owner_read | fs::perms::owner_write);
  }
  JournalReader by_number(path, Options().start_at(150));
  const Message message = by_number.peek(deadline).value();
  EXPECT(message.sequence() == 150 && message.type() == 7);
  const std::chrono::system_clock::time_point time{std::chrono::nanoseconds(message.time_ns())};
  JournalReader by_time(path, Options().start_at(time).follow(false));
  EXPECT(by_time.peek(deadline).value().time_ns() == message.time_ns());
  std::uint64_t last = 0;
  while (by_time.receive([&](const Message &next) { last = next.sequence(); }, deadline)) {
  }
  EXPECT(by_time.at_end() && last == 200);
}

}  // namespace

// NOLINTNEXTLINE(bugprone-exception-escape): a failure to set up fails the test too.
int main() {
  std::string folder = "/dev/shm/ringpipe-test-XXXXXX";
  EXPECT(mkdtemp(folder.data()));
  int failures = 0;
  const auto run = [&](const char *name, void (*test)(const std::string &)) {
    try {
      test(folder + "/" + name);
      std::cout << "ok      " << name << std::endl;
    } catch (const std::exception &failure) {
      std::cout << "FAILED  " << name << ": " << failure.what() << std::endl;
      failures++;
    }
  };
#define RUN(test) run(#test, test)
  RUN(every_form_of_bytes_is_sent);
  RUN(a_time_out_differs_from_the_end_of_a_stream);
  RUN(failures_throw_with_their_code);
  RUN(an_end_closes_with_its_last_owner);
  RUN(only_a_committed_claim_is_seen);
  RUN(a_claim_follows_its_end_and_may_outlive_it);
  RUN(a_handler_that_throws_keeps_its_message);
  RUN(destructors_in_a_forked_child_leave_the_parent_alone);
  RUN(another_thread_interrupts_a_wait);
  RUN(subscribers_start_where_their_options_say);
  RUN(a_lossy_subscriber_counts_what_it_lost);
  RUN(a_board_shows_values_and_changes);
  RUN(a_handlers_result_or_exception_answers_the_call);
  RUN(a_failure_carries_the_servers_code);
  RUN(pipelined_calls_end_in_every_way);
  RUN(a_journal_is_read_from_a_number_or_a_time);
  std::filesystem::remove_all(folder);
  return failures == 0 ? 0 : 1;
}
