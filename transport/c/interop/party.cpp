// One end of an exchange, in C++. JavaParty.java and party.py do the same, and Log.java and
// Messages.java describe the log and the messages.

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstring>
#include <ringpipe.hpp>
#include <thread>

namespace {

using namespace std::chrono_literals;
using ringpipe::Message;
using std::uint64_t;

constexpr const char *name = "exchange";
constexpr std::uint32_t max_length = 600;
constexpr uint64_t reply_bit = uint64_t{1} << 62;
constexpr uint64_t keys = 4;
constexpr auto wait_time = 5ms;

void require(bool condition, const char *otherwise) {
  if (!condition) {
    throw std::runtime_error(otherwise);
  }
}

std::uint16_t type_of(uint64_t id) { return static_cast<std::uint16_t>(id % 251); }

std::size_t length_of(uint64_t id) { return sizeof id + id % 593 * 37 % 593; }

void fill(std::byte *message, uint64_t id) {
  std::memcpy(message, &id, sizeof id);
  const std::size_t length = length_of(id);
  const uint64_t first = id % 251;
  for (std::size_t i = sizeof id; i < length; i++) {
    message[i] = static_cast<std::byte>(first + i);
  }
}

/** The result is valid until the next call. */
ringpipe::Bytes make(uint64_t id) {
  static std::array<std::byte, max_length> message;
  fill(message.data(), id);
  return {message.data(), length_of(id)};
}

uint64_t check(const Message &message) {
  uint64_t id = 0;
  require(message.size() >= sizeof id, "A message is too short");
  std::memcpy(&id, message.data(), sizeof id);
  require(message.size() == length_of(id) &&
              std::memcmp(message.data(), make(id).data(), message.size()) == 0,
          "A message is torn");
  return id;
}

class Log {
 public:
  enum Word { allowance, order, sent, entries, child_pid };
  enum Order { fork = 1, close = 2 };

  explicit Log(const char *path) {
    const int file = open(path, O_RDWR | O_CLOEXEC);
    void *memory = mmap(nullptr, 256 << 20, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    require(memory != MAP_FAILED, "The log cannot be mapped");
    ::close(file);
    words_ = static_cast<uint64_t *>(memory);
  }

  // These pair with Log.set and Log.get in Java.
  [[nodiscard]] uint64_t get(Word word) const {
    return __atomic_load_n(&words_[word], __ATOMIC_ACQUIRE);
  }
  void set(Word word, uint64_t value) { __atomic_store_n(&words_[word], value, __ATOMIC_RELEASE); }

  void add(uint64_t id, uint64_t sequence, uint64_t note) {
    const uint64_t count = get(entries);
    uint64_t *entry = words_ + 8 + 3 * count;
    entry[0] = id;
    entry[1] = sequence;
    entry[2] = note;
    set(entries, count + 1);
  }

 private:
  uint64_t *words_;
};

class Party {
 public:
  Party(std::string kind, const char *log, uint64_t sender)
      : kind_(std::move(kind)), log_(log), sender_(sender) {}

  void send() {
    if (kind_ == "pipe") {
      send_to(ringpipe::PipeWriter(name, options()));
    } else if (is("ring")) {
      send_to(ringpipe::Producer(name, options()));
    } else if (is("broadcast")) {
      send_to(ringpipe::Publisher(name, options()));
    } else if (kind_ == "board") {
      write_board();
    } else {
      call();
    }
  }

  void receive() {
    if (kind_ == "pipe") {
      receive_from(ringpipe::PipeReader(name, options()));
    } else if (is("ring")) {
      receive_from(ringpipe::Consumer(name, options()));
    } else if (is("broadcast")) {
      receive_from(ringpipe::Subscriber(name, options().lossy(kind_ == "broadcast_lossy")));
    } else if (kind_ == "journal") {
      receive_from(ringpipe::JournalReader(name));
    } else if (kind_ == "board") {
      read_board();
    } else {
      serve();
    }
  }

 private:
  [[nodiscard]] bool is(const char *family) const { return kind_.rfind(family, 0) == 0; }

  [[nodiscard]] ringpipe::Options options() const {
    ringpipe::Options options;
    options.max_message_size(max_length);
    if (kind_ != "pipe") {
      options.seats(8);
    }
    if (kind_ == "board") {
      options.max_keys(keys);
    } else if (kind_ != "service") {
      options.capacity(uint64_t{16} * 1024);
    }
    if (kind_ == "ring_per_slot") {
      options.mode(RINGPIPE_RING_PER_SLOT);
    } else if (kind_ == "ring_in_order") {
      options.mode(RINGPIPE_RING_IN_ORDER);
    } else if (kind_ == "ring_single_producer") {
      options.mode(RINGPIPE_RING_SINGLE_PRODUCER);
    }
    return options;
  }

  void send_to(ringpipe::Sender &&end) {
    send_all(end, [&](uint64_t id) {
      end.set_type(type_of(id));
      if (id % 2 == 0) {
        return end.send(make(id), wait_time);
      }
      auto claim = end.claim(length_of(id), wait_time);
      if (claim) {
        fill(claim->data(), id);
        claim->commit();
      }
      return claim.has_value();
    });
  }

  void write_board() {
    ringpipe::BoardWriter writer(name, options());
    send_all(writer, [&](uint64_t id) {
      writer.put(id % keys, make(id), id);
      writer.advance_watermark(id);
      return true;
    });
  }

  void call() {
    ringpipe::Client client(name, options());
    send_all(client, [&](uint64_t id) {
      try {
        require(check(client.call(make(id), 2min)) == (id | reply_bit),
                "The reply is another call's");
      } catch (const ringpipe::Error &error) {
        if (error.code() != RINGPIPE_SERVER_LOST) {
          throw;
        }
        log_.add(id, 0, 0);
      }
      return true;
    });
  }

  template <class TrySend>
  void send_all(ringpipe::End &end, TrySend try_send) {
    repeat(end, [&] {
      const uint64_t number = log_.get(Log::sent) + 1;
      if (number > log_.get(Log::allowance)) {
        std::this_thread::sleep_for(1ms);
        return false;
      }
      if (!try_send(sender_ << 32 | number)) {
        return false;
      }
      log_.set(Log::sent, number);
      return true;
    });
  }

  void receive_from(ringpipe::Receiver &&end) {
    const bool numbered = is("broadcast") || kind_ == "journal";
    const auto note = [&](const Message &message) {
      const uint64_t id = check(message);
      require(message.type() == type_of(id), "The type is wrong");
      log_.add(id, message.sequence(),
               numbered ? message.lost_before() : static_cast<uint64_t>(message.redelivered()));
    };
    repeat(end, [&] { return end.receive(note, wait_time); });
  }

  void read_board() {
    ringpipe::BoardReader reader(name, options());
    uint64_t seen = 0;
    repeat(reader, [&] {
      const uint64_t watermark = reader.watermark();
      if (watermark == seen) {
        std::this_thread::sleep_for(1ms);
        return false;
      }
      const Message value = reader.get(watermark % keys).value();
      require(check(value) == value.sequence(), "The sequence is wrong");
      log_.add(value.sequence(), watermark, 0);
      seen = watermark;
      return true;
    });
  }

  void serve() {
    ringpipe::Server server(name, options());
    const auto answer = [&](const Message &request) {
      const uint64_t id = check(request);
      log_.add(id, 0, 0);
      return make(id | reply_bit);
    };
    repeat(server, [&] { return server.serve(answer, wait_time); });
  }

  /** A step returns false if it found nothing to do. */
  template <class Step>
  void repeat(ringpipe::End &end, Step step) {
    const pid_t test = getppid();
    require(std::puts("ready") >= 0 && std::fflush(stdout) == 0, "The test is gone");
    while (log_.get(Log::order) != Log::close) {
      if (log_.get(Log::order) == Log::fork && log_.get(Log::child_pid) == 0) {
        fork_twice(end);
      }
      require(step() || getppid() == test, "The test is gone");
    }
  }

  void fork_twice(ringpipe::End &end) {
    const pid_t user = fork();
    if (user == 0) {
      const bool refused = use(end.native()) == RINGPIPE_FORKED;
      end.close();
      _exit(refused ? 0 : 1);
    }
    int status = -1;
    require(waitpid(user, &status, 0) == user && status == 0, "A forked child could use the end");
    const pid_t idler = fork();
    if (idler == 0) {
      std::this_thread::sleep_for(5min);
      _exit(0);
    }
    require(idler > 0, "The fork failed");
    log_.set(Log::child_pid, static_cast<uint64_t>(idler));
  }

  int use(ringpipe_end *end) const {
    ringpipe_message message;
    if (kind_ == "board") {
      return sender_ != 0 ? ringpipe_board_put(end, 0, 0, "x", 1)
                          : ringpipe_board_get(end, 0, &message);
    }
    if (kind_ == "service") {
      return sender_ != 0 ? ringpipe_call(end, "x", 1, 0, &message)
                          : ringpipe_next_request(end, 0, &message);
    }
    return sender_ != 0 ? ringpipe_send(end, "x", 1, 0) : ringpipe_peek(end, 0, &message);
  }

  std::string kind_;
  Log log_;
  uint64_t sender_;
};

}  // namespace

int main(int argc, char **argv) {
  try {
    require(argc == 4, "Usage: party KIND LOG SENDER, where SENDER is 0 for a receiver");
    const uint64_t sender = std::stoul(argv[3]);
    Party party(argv[1], argv[2], sender);
    if (sender == 0) {
      party.receive();
    } else {
      party.send();
    }
    return 0;
  } catch (const std::exception &failure) {
    (void)std::fprintf(stderr, "%s\n", failure.what());
    return 1;
  }
}
