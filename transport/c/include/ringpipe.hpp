// Ringpipe for C++17: RAII over ringpipe.h, whose rules on threads, crashes and forks apply here.
//
// Ends.     A constructor opens an end, and its destructor closes it. Ends move, and do not copy.
// Errors.   A failure throws ringpipe::Error. No exception crosses a frame of the C library.
// Waiting.  A call without a time-out waits without end. With one, it returns false or nothing when
//           the time is up. A time-out of zero or less tries once.
#ifndef RINGPIPE_HPP
#define RINGPIPE_HPP

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "ringpipe.h"

namespace ringpipe {

/** A failure, with the C library's result and message. */
class Error : public std::runtime_error {
 public:
  Error(int code, const std::string &message) : std::runtime_error(message), code_(code) {}

  /** Returns a negative ringpipe_result. */
  [[nodiscard]] int code() const noexcept { return code_; }

 private:
  int code_;
};

/** A call that its server failed. Client::call throws it, and so may a handler of Server::serve. */
class CallFailed : public Error {
 public:
  explicit CallFailed(const std::string &reason, int failure_code = 0)
      : Error(RINGPIPE_CALL_FAILED, reason), failure_code_(failure_code) {
    if (failure_code < 0 || failure_code > RINGPIPE_MAX_FAILURE_CODE) {
      throw Error(RINGPIPE_INVALID_ARGUMENT,
                  "A failure's code must be from 1 to 999999999, or 0 for none.");
    }
  }

  /** Returns the server's code, or 0 if it gave none. */
  [[nodiscard]] int failure_code() const noexcept { return failure_code_; }

 private:
  int failure_code_;
};

/** How long a call may wait. Any std::chrono duration converts to it. */
class Timeout {
 public:
  /** Waits without end. */
  constexpr Timeout() noexcept = default;

  template <class Rep, class Period>
  constexpr Timeout(std::chrono::duration<Rep, Period> duration) noexcept
      : nanoseconds_(clamp(std::chrono::duration<double, std::nano>(duration).count())) {}

  [[nodiscard]] constexpr std::int64_t nanoseconds() const noexcept { return nanoseconds_; }

 private:
  // A deadline that has passed gives a negative duration, which C would take for "forever".
  static constexpr std::int64_t clamp(double nanoseconds) noexcept {
    if (nanoseconds >= static_cast<double>(INT64_MAX)) {
      return RINGPIPE_FOREVER;
    }
    return nanoseconds > 0 ? static_cast<std::int64_t>(nanoseconds) : 0;
  }

  std::int64_t nanoseconds_ = RINGPIPE_FOREVER;
};

/** A view of bytes to send: text, a contiguous container of bytes, or an address and a length. */
class Bytes {
 public:
  constexpr Bytes() noexcept = default;
  constexpr Bytes(const void *data, std::size_t size) noexcept : data_(data), size_(size) {}

  /** Views text up to its terminating zero, which is not sent. */
  constexpr Bytes(const char *text) noexcept : Bytes(text, std::char_traits<char>::length(text)) {}

  template <class Container,
            class = std::enable_if_t<sizeof(*std::declval<const Container &>().data()) == 1>>
  constexpr Bytes(const Container &bytes) noexcept : Bytes(bytes.data(), bytes.size()) {}

  [[nodiscard]] constexpr const void *data() const noexcept { return data_; }
  [[nodiscard]] constexpr std::size_t size() const noexcept { return size_; }

 private:
  const void *data_ = "";
  std::size_t size_ = 0;
};

/** A view of a message, value, request or reply. The call that gave it says how long it lasts. */
class Message {
 public:
  explicit Message(const ringpipe_message &message) noexcept : message_(message) {}

  /** The bytes, aligned to 8. */
  [[nodiscard]] const std::byte *data() const noexcept {
    return static_cast<const std::byte *>(message_.data);
  }
  [[nodiscard]] std::size_t size() const noexcept { return message_.length; }
  [[nodiscard]] std::string_view text() const noexcept {
    return {static_cast<const char *>(message_.data), message_.length};
  }

  // ringpipe_message describes these. One that does not apply is 0 or false.
  [[nodiscard]] std::uint16_t type() const noexcept { return message_.type; }
  [[nodiscard]] std::uint64_t sequence() const noexcept { return message_.sequence; }
  [[nodiscard]] std::uint64_t lost_before() const noexcept { return message_.lost_before; }
  [[nodiscard]] std::int64_t time_ns() const noexcept { return message_.time_ns; }
  [[nodiscard]] std::uint64_t key() const noexcept { return message_.key; }
  [[nodiscard]] std::uint64_t call() const noexcept { return message_.call; }
  [[nodiscard]] std::uint32_t attempts() const noexcept { return message_.attempts; }
  [[nodiscard]] bool redelivered() const noexcept { return has(RINGPIPE_REDELIVERED); }
  [[nodiscard]] bool more() const noexcept { return has(RINGPIPE_MORE); }
  [[nodiscard]] bool key_removed() const noexcept { return has(RINGPIPE_KEY_REMOVED); }

 private:
  [[nodiscard]] bool has(unsigned flag) const noexcept { return (message_.flags & flag) != 0; }

  ringpipe_message message_;
};

/** How to open an end, as in Options().capacity(1 << 20).lossy(). See ringpipe_options. */
class Options {
 public:
  Options &capacity(std::uint64_t bytes) { return set(options_.capacity, bytes); }
  Options &max_message_size(std::uint32_t bytes) { return set(options_.max_message_size, bytes); }
  Options &seats(std::uint32_t count) { return set(options_.seats, count); }
  Options &mode(ringpipe_mode mode) { return set(options_.mode, mode); }
  Options &max_keys(std::uint32_t count) { return set(options_.max_keys, count); }
  Options &max_calls_in_flight(std::uint32_t count) {
    return set(options_.max_calls_in_flight, count);
  }
  Options &retries(std::uint32_t count) { return set(options_.retries, count); }
  Options &waiting(ringpipe_waiting waiting) { return set(options_.waiting, waiting); }
  Options &group(const std::string &name) { return set(group_, name); }
  Options &label(const std::string &text) { return set(label_, text); }

  Options &lossy(bool on = true) { return flag(RINGPIPE_LOSSY, on); }
  Options &preallocate(bool on = true) { return flag(RINGPIPE_PREALLOCATE, on); }
  Options &fail_on_peer_loss(bool on = true) { return flag(RINGPIPE_FAIL_ON_PEER_LOSS, on); }
  Options &follow(bool on) { return flag(RINGPIPE_NO_FOLLOW, !on); }

  Options &start_at_oldest() { return start(RINGPIPE_START_OLDEST, 0); }
  Options &start_at_latest() { return start(RINGPIPE_START_LATEST, 0); }
  Options &start_at(std::uint64_t sequence) {
    return start(RINGPIPE_START_SEQUENCE, static_cast<std::int64_t>(sequence));
  }
  Options &start_at(std::chrono::system_clock::time_point time) {
    return start(RINGPIPE_START_TIME, std::chrono::nanoseconds(time.time_since_epoch()).count());
  }

  /** Returns the C form, whose strings are valid until this object changes or goes. */
  [[nodiscard]] ringpipe_options native() const noexcept {
    ringpipe_options options = options_;
    options.group = group_ ? group_->c_str() : nullptr;
    options.label = label_ ? label_->c_str() : nullptr;
    return options;
  }

 private:
  template <class Field, class Value>
  Options &set(Field &field, const Value &value) {
    field = value;
    return *this;
  }

  Options &flag(std::uint32_t bit, bool on) {
    return set(options_.flags, on ? options_.flags | bit : options_.flags & ~bit);
  }

  Options &start(ringpipe_start where, std::int64_t at) {
    options_.start = where;
    return set(options_.start_at, at);
  }

  ringpipe_options options_ = RINGPIPE_OPTIONS_INIT;
  std::optional<std::string> group_;
  std::optional<std::string> label_;
};

namespace detail {

[[noreturn]] inline void fail(int result) { throw Error(result, ringpipe_error_message()); }

inline int check(int result) {
  if (result < 0) {
    fail(result);
  }
  return result;
}

/** Returns false for the one negative result that is no failure, and throws for the others. */
inline bool check_unless(int expected, int result) {
  return result != expected && check(result) >= 0;
}

inline std::optional<Message> message_unless(int expected, int result,
                                             const ringpipe_message &message) {
  return check_unless(expected, result) ? std::optional(Message(message)) : std::nullopt;
}

/** A zero inside a name would cut it short, and so name another file. */
inline const char *c_name(const std::string &name) {
  if (name.find('\0') != std::string::npos) {
    throw Error(RINGPIPE_INVALID_ARGUMENT, "A name must not contain a zero byte.");
  }
  return name.c_str();
}

// NOLINTBEGIN(clang-analyzer-cplusplus.NewDelete): the analyser cannot follow the count.
/**
 * What an end shares with its claim, so that a claim that outlives the end finds it closed. Both
 * belong to one thread, so the count is not atomic, as std::shared_ptr's would be.
 */
class Handle {
 public:
  Handle() noexcept = default;
  Handle(const Handle &other) noexcept : shared_(other.shared_) {
    if (shared_ != nullptr) {
      ++shared_->owners;
    }
  }
  Handle(Handle &&other) noexcept : shared_(std::exchange(other.shared_, nullptr)) {}
  Handle &operator=(Handle other) noexcept {
    std::swap(shared_, other.shared_);
    return *this;
  }
  ~Handle() {
    if (shared_ != nullptr && --shared_->owners == 0) {
      delete shared_;
    }
  }

  /** Returns the place for an open call to store the end in. */
  ringpipe_end **allocate() {
    shared_ = new Shared;
    return &shared_->end;
  }

  [[nodiscard]] ringpipe_end *get() const noexcept {
    return shared_ == nullptr ? nullptr : shared_->end;
  }

  void close() noexcept {
    if (shared_ != nullptr) {
      ringpipe_close(std::exchange(shared_->end, nullptr));
    }
  }

 private:
  struct Shared {
    ringpipe_end *end = nullptr;
    std::size_t owners = 1;
  };

  Shared *shared_ = nullptr;
};
// NOLINTEND(clang-analyzer-cplusplus.NewDelete)

}  // namespace detail

/** Creates a file, or checks the options against the one that exists. Takes no seat. */
inline void create(ringpipe_kind kind, const std::string &name, const Options &options = {}) {
  const ringpipe_options native = options.native();
  detail::check(ringpipe_create(kind, detail::c_name(name), &native));
}

/** Removes a file that no end has open. Returns false if there is none. */
inline bool remove(const std::string &name) {
  return detail::check_unless(RINGPIPE_NOT_FOUND, ringpipe_remove(detail::c_name(name)));
}

/** What all ends have. A name with a slash is a path, and any other is a name as in Java. */
class End {
 public:
  End(const End &) = delete;
  End &operator=(const End &) = delete;

  /** Closes the end now. Later calls throw, and a second close does nothing. */
  void close() noexcept { handle_.close(); }

  [[nodiscard]] bool is_open() const noexcept { return handle_.get() != nullptr; }
  [[nodiscard]] std::string path() const { return ringpipe_path(native()); }
  [[nodiscard]] std::size_t max_message_size() const { return ringpipe_max_message_size(native()); }
  [[nodiscard]] std::uint64_t capacity() const { return ringpipe_capacity(native()); }

  /**
   * Makes the current wait, or else the next, throw RINGPIPE_INTERRUPTED. It may be called from any
   * thread or a signal handler, but not while the end is being closed or moved.
   */
  void interrupt() const noexcept {
    if (ringpipe_end *end = handle_.get()) {
      ringpipe_interrupt(end);
    }
  }

  /** Returns the end for calls of ringpipe.h. This object still owns it. */
  [[nodiscard]] ringpipe_end *native() const {
    if (!is_open()) {
      throw Error(RINGPIPE_MISUSE, "The end is closed, or was moved from.");
    }
    return handle_.get();
  }

 protected:
  using Open = int (*)(const char *, const ringpipe_options *, ringpipe_end **);

  End(Open open, const std::string &name, const Options &options) {
    const ringpipe_options native = options.native();
    detail::check(open(detail::c_name(name), &native, handle_.allocate()));
  }
  End(End &&) noexcept = default;
  End &operator=(End &&other) noexcept {
    if (this != &other) {
      close();
      handle_ = std::move(other.handle_);
    }
    return *this;
  }
  ~End() { close(); }

  [[nodiscard]] const detail::Handle &handle() const noexcept { return handle_; }

 private:
  detail::Handle handle_;
};

/** Room for one message in the channel. If it goes uncommitted, no receiver sees any of it. */
class Claim {
 public:
  Claim(const Claim &) = delete;
  Claim &operator=(const Claim &) = delete;
  Claim(Claim &&) noexcept = default;
  Claim &operator=(Claim &&other) noexcept {
    if (this != &other) {
      abort();
      handle_ = std::move(other.handle_);
      data_ = other.data_;
      size_ = other.size_;
    }
    return *this;
  }
  ~Claim() { abort(); }

  /** The room, aligned to 8. It is valid until the claim ends or its end closes. */
  [[nodiscard]] std::byte *data() const {
    require_open();
    return static_cast<std::byte *>(data_);
  }
  [[nodiscard]] std::size_t size() const noexcept { return size_; }

  void commit() { commit(size_); }

  /** Sends the first length bytes. */
  void commit(std::size_t length) {
    require_open();
    detail::check(ringpipe_commit(handle_.get(), length));
    handle_ = {};
  }

  /** Gives the claim up, unless it has ended already. */
  void abort() noexcept {
    if (ringpipe_end *end = handle_.get()) {
      ringpipe_abort(end);
    }
    handle_ = {};
  }

 private:
  friend class Sender;

  Claim(detail::Handle handle, void *data, std::size_t size) noexcept
      : handle_(std::move(handle)), data_(data), size_(size) {}

  void require_open() const {
    if (handle_.get() == nullptr) {
      throw Error(RINGPIPE_MISUSE, "The claim was committed or aborted, or its end is closed.");
    }
  }

  detail::Handle handle_;
  void *data_;
  std::size_t size_;
};

/** A pipe's writer, a publisher or a producer. */
class Sender : public End {
 public:
  void send(Bytes message) {
    detail::check(ringpipe_send(native(), message.data(), message.size(), RINGPIPE_FOREVER));
  }

  [[nodiscard]] bool send(Bytes message, Timeout timeout) {
    return detail::check_unless(
        RINGPIPE_TIMEOUT,
        ringpipe_send(native(), message.data(), message.size(), timeout.nanoseconds()));
  }

  /** Claims room to build a message in place. An end has one claim at a time. */
  [[nodiscard]] Claim claim(std::size_t length) {
    void *data = nullptr;
    detail::check(ringpipe_claim(native(), length, RINGPIPE_FOREVER, &data));
    return {handle(), data, length};
  }

  [[nodiscard]] std::optional<Claim> claim(std::size_t length, Timeout timeout) {
    void *data = nullptr;
    const int result = ringpipe_claim(native(), length, timeout.nanoseconds(), &data);
    if (!detail::check_unless(RINGPIPE_TIMEOUT, result)) {
      return std::nullopt;
    }
    return Claim(handle(), data, length);
  }

  /** Sets the type, at first 0, that all later messages carry. */
  void set_type(std::uint16_t type) { detail::check(ringpipe_set_type(native(), type)); }

 protected:
  using End::End;
};

/** A pipe's reader, a subscriber, a consumer or a journal's reader. */
class Receiver : public End {
 public:
  /**
   * Calls handler(const Message &) on the next message where it lies, and then consumes it. If the
   * handler throws, the message stays next. Returns false on a time-out or at the end of a stream.
   */
  template <class Handler>
  bool receive(Handler &&handler, Timeout timeout = {}) {
    const std::optional<Message> message = peek(timeout);
    if (!message) {
      return false;
    }
    std::forward<Handler>(handler)(*message);
    consume();
    return true;
  }

  /**
   * Shows the next message, which is valid until consume(). Returns nothing on a time-out or at the
   * end of a stream.
   */
  [[nodiscard]] std::optional<Message> peek(Timeout timeout = {}) {
    ringpipe_message message;
    const int result = ringpipe_peek(native(), timeout.nanoseconds(), &message);
    at_end_ = result == RINGPIPE_END_OF_STREAM;
    return at_end_ ? std::nullopt : detail::message_unless(RINGPIPE_TIMEOUT, result, message);
  }

  void consume() { detail::check(ringpipe_consume(native())); }

  /** Tells whether the last receive or peek met the end of a stream, as opposed to a time-out. */
  [[nodiscard]] bool at_end() const noexcept { return at_end_; }

 protected:
  using End::End;

 private:
  bool at_end_ = false;
};

/** The one writer of a pipe. Closing it leaves no mark, so end the stream first. */
class PipeWriter : public Sender {
 public:
  explicit PipeWriter(const std::string &name, const Options &options = {})
      : Sender(ringpipe_open_pipe_writer, name, options) {}

  /** Marks the end of the stream, waiting for room. Another stream may follow. */
  bool end_stream(Timeout timeout = {}) {
    return detail::check_unless(RINGPIPE_TIMEOUT,
                                ringpipe_end_stream(native(), timeout.nanoseconds()));
  }

  /** Marks the stream as cut short, waiting for room. */
  bool abort_stream(Timeout timeout = {}) {
    return detail::check_unless(RINGPIPE_TIMEOUT,
                                ringpipe_abort_stream(native(), timeout.nanoseconds()));
  }
};

/** The one reader of a pipe. */
class PipeReader : public Receiver {
 public:
  explicit PipeReader(const std::string &name, const Options &options = {})
      : Receiver(ringpipe_open_pipe_reader, name, options) {}

  [[nodiscard]] ringpipe_stream stream_state() {
    return static_cast<ringpipe_stream>(detail::check(ringpipe_stream_state(native())));
  }

  /** Returns how many streams it has passed whose writer aborted or died. */
  [[nodiscard]] std::uint64_t broken_streams() {
    std::uint64_t count = 0;
    detail::check(ringpipe_broken_streams(native(), &count));
    return count;
  }
};

/** The one publisher of a broadcast. */
class Publisher : public Sender {
 public:
  explicit Publisher(const std::string &name, const Options &options = {})
      : Sender(ringpipe_open_publisher, name, options) {}

  /** Returns the sequence number of the last message, or 0 if the broadcast has had none. */
  [[nodiscard]] std::uint64_t last_sequence() {
    std::uint64_t sequence = 0;
    detail::check(ringpipe_last_sequence(native(), &sequence));
    return sequence;
  }

  bool await_subscribers(std::uint32_t count, Timeout timeout = {}) {
    return detail::check_unless(RINGPIPE_TIMEOUT,
                                ringpipe_await_subscribers(native(), count, timeout.nanoseconds()));
  }
};

/** A subscriber of a broadcast. It is lossless unless its options say otherwise. */
class Subscriber : public Receiver {
 public:
  explicit Subscriber(const std::string &name, const Options &options = {})
      : Receiver(ringpipe_open_subscriber, name, options) {}
};

/** A producer of a ring. */
class Producer : public Sender {
 public:
  explicit Producer(const std::string &name, const Options &options = {})
      : Sender(ringpipe_open_producer, name, options) {}
};

/** A consumer of a ring. Each message goes to one of them. */
class Consumer : public Receiver {
 public:
  explicit Consumer(const std::string &name, const Options &options = {})
      : Receiver(ringpipe_open_consumer, name, options) {}
};

/** A reader with no name of a journal that exists. */
class JournalReader : public Receiver {
 public:
  explicit JournalReader(const std::string &name, const Options &options = {})
      : Receiver(ringpipe_open_journal_reader, name, options) {}
};

/** What both ends of a board have. No call waits. */
class BoardEnd : public End {
 public:
  /** Returns the sequence number up to which the board reflects every message. */
  [[nodiscard]] std::uint64_t watermark() {
    std::uint64_t sequence = 0;
    detail::check(ringpipe_board_watermark(native(), &sequence));
    return sequence;
  }

  /** Returns the keys, in no order. One that comes or goes during the call may be left out. */
  [[nodiscard]] std::vector<std::uint64_t> keys() {
    std::vector<std::uint64_t> keys;
    std::size_t count = 0;
    do {
      keys.resize(count);
      detail::check(ringpipe_board_keys(native(), keys.data(), keys.size(), &count));
    } while (count > keys.size());
    keys.resize(count);
    return keys;
  }

 protected:
  using End::End;
};

/** The one writer of a board. */
class BoardWriter : public BoardEnd {
 public:
  explicit BoardWriter(const std::string &name, const Options &options = {})
      : BoardEnd(ringpipe_open_board_writer, name, options) {}

  /** Sets a key's value, and the sequence number of the last message that the value reflects. */
  void put(std::uint64_t key, Bytes value, std::uint64_t sequence = 0) {
    detail::check(ringpipe_board_put(native(), key, sequence, value.data(), value.size()));
  }

  /** Returns false if there is no such key. */
  bool remove(std::uint64_t key) {
    return detail::check_unless(RINGPIPE_NOT_FOUND, ringpipe_board_remove(native(), key));
  }

  void advance_watermark(std::uint64_t sequence) {
    detail::check(ringpipe_board_advance_watermark(native(), sequence));
  }
};

/** A reader of a board. What it shows is a whole copy, valid until its next call. */
class BoardReader : public BoardEnd {
 public:
  explicit BoardReader(const std::string &name, const Options &options = {})
      : BoardEnd(ringpipe_open_board_reader, name, options) {}

  [[nodiscard]] std::optional<Message> get(std::uint64_t key) {
    ringpipe_message value;
    const int result = ringpipe_board_get(native(), key, &value);
    return detail::message_unless(RINGPIPE_NOT_FOUND, result, value);
  }

  /** Shows one unseen change, or nothing at the end of a pass. The first pass shows every key. */
  [[nodiscard]] std::optional<Message> next_change() {
    ringpipe_message change;
    const int result = ringpipe_board_next_change(native(), &change);
    return detail::message_unless(RINGPIPE_NOT_FOUND, result, change);
  }
};

/** How a pipelined call ended. */
struct Outcome {
  /** RINGPIPE_OK, RINGPIPE_CALL_FAILED or RINGPIPE_SERVER_LOST. */
  int result;
  /** The reply, or a failed call's reason. Its call() says which call it belongs to. */
  Message reply;
  /** A failed call's code, or 0 if the server gave none. */
  int failure_code;
};

/** A client of a service. A reply is valid until the client's next call. */
class Client : public End {
 public:
  explicit Client(const std::string &name, const Options &options = {})
      : End(ringpipe_open_client, name, options) {}

  /**
   * Calls, and returns the reply. Throws RINGPIPE_TIMEOUT, RINGPIPE_SERVER_LOST, or
   * CallFailed with the server's reason as its text.
   */
  Message call(Bytes request, Timeout timeout) {
    ringpipe_message reply;
    const int result =
        ringpipe_call(native(), request.data(), request.size(), timeout.nanoseconds(), &reply);
    if (result == RINGPIPE_CALL_FAILED) {
      throw CallFailed(std::string(Message(reply).text()), ringpipe_failure_code(native()));
    }
    detail::check(result);
    return Message(reply);
  }

  /** Starts a pipelined call and returns its number, or nothing if no room came in time. */
  [[nodiscard]] std::optional<std::uint64_t> start_call(Bytes request, Timeout timeout = {}) {
    std::uint64_t call = 0;
    const int result =
        ringpipe_start_call(native(), request.data(), request.size(), timeout.nanoseconds(), &call);
    return detail::check_unless(RINGPIPE_TIMEOUT, result) ? std::optional(call) : std::nullopt;
  }

  /** Waits for any pipelined call to end. */
  [[nodiscard]] std::optional<Outcome> next_reply(Timeout timeout = {}) {
    ringpipe_message reply;
    const int result = ringpipe_next_reply(native(), timeout.nanoseconds(), &reply);
    if (result == RINGPIPE_CALL_FAILED || result == RINGPIPE_SERVER_LOST ||
        detail::check_unless(RINGPIPE_TIMEOUT, result)) {
      return Outcome{result, Message(reply), ringpipe_failure_code(native())};
    }
    return std::nullopt;
  }

  /** Withdraws a pipelined call. Returns false if it is no longer in flight. */
  bool cancel(std::uint64_t call) {
    return detail::check_unless(RINGPIPE_NOT_FOUND, ringpipe_cancel_call(native(), call));
  }
};

/** A server of a service. */
class Server : public End {
 public:
  explicit Server(const std::string &name, const Options &options = {})
      : End(ringpipe_open_server, name, options) {}

  /**
   * Answers one request with what handler(const Message &) returns, which must convert to Bytes. A
   * std::exception from the handler, or a reply that is too long, fails the call with its text, and
   * a CallFailed with its code too. Any other exception fails the call and goes on to the caller.
   * Returns false on a time-out.
   */
  template <class Handler>
  bool serve(Handler &&handler, Timeout timeout = {}) {
    const std::optional<Message> request = next_request(timeout);
    if (!request) {
      return false;
    }
    try {
      reply(request->call(), std::forward<Handler>(handler)(*request));
    } catch (const CallFailed &failure) {
      fail(request->call(), failure.what(), failure.failure_code());
    } catch (const std::exception &failure) {
      fail(request->call(), failure.what());
    } catch (...) {
      ringpipe_fail_call(handle().get(), request->call(), 0, "The server's handler threw.");
      throw;
    }
    return true;
  }

  /** Starts on a request, which is valid until the next. Answer its call() once, now or later. */
  [[nodiscard]] std::optional<Message> next_request(Timeout timeout = {}) {
    ringpipe_message request;
    const int result = ringpipe_next_request(native(), timeout.nanoseconds(), &request);
    return detail::message_unless(RINGPIPE_TIMEOUT, result, request);
  }

  /** Answers a call. Returns false if the caller has given up. */
  bool reply(std::uint64_t call, Bytes reply) {
    return detail::check_unless(RINGPIPE_CALLER_GONE,
                                ringpipe_reply(native(), call, reply.data(), reply.size()));
  }

  /** Answers a call with a failure, and a code unless that is 0. Returns false if the caller has
   * given up. */
  bool fail(std::uint64_t call, const std::string &reason, int code = 0) {
    return detail::check_unless(RINGPIPE_CALLER_GONE,
                                ringpipe_fail_call(native(), call, code, reason.c_str()));
  }
};

}  // namespace ringpipe

#endif
