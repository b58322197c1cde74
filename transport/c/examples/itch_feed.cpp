// A feed handler: publishes an ITCH 5.0 file to the Java subscribers of the market-data demo.

#include <charconv>
#include <fstream>
#include <iostream>
#include <ringpipe.hpp>

#include "itch.hpp"

namespace {

constexpr const char *usage =
    "Usage: itch_feed NAME FILE [SUBSCRIBERS]\n"
    "Publishes an ITCH 5.0 file, or standard input if FILE is -, on the broadcast NAME, once it\n"
    "has SUBSCRIBERS (default: 1). Keeps each symbol's volume and last price on NAME-board.\n";

/** Broadcasts each message, and keeps the board from which a subscriber fills a gap. */
class Feed {
 public:
  // The names and settings are those of Channels.java.
  explicit Feed(const std::string &name)
      : board_(name + "-board", ringpipe::Options()
                                    .max_keys(itch::locates)
                                    .max_message_size(sizeof(itch::Ticker))
                                    .label("feed")),
        publisher_(name, ringpipe::Options()
                             .capacity(std::uint64_t{256} * 1024)
                             .max_message_size(itch::max_length)
                             .label("feed")) {
    if (publisher_.last_sequence() != 0 || board_.watermark() != 0) {
      throw std::runtime_error(
          "An earlier feed has used this name. Choose another, or run: ringpipe rm " + name + " " +
          name + "-board");
    }
  }

  void await_subscribers(std::uint32_t count) { publisher_.await_subscribers(count); }

  /** Waits if a lossless subscriber is a whole buffer behind. */
  void publish(std::string_view message) {
    publisher_.send(message);
    const std::uint64_t sequence = publisher_.last_sequence();
    if (const itch::Ticker *ticker = ledger_.apply(message)) {
      board_.put(itch::Ledger::locate_of(message), {ticker, sizeof *ticker}, sequence);
    }
    board_.advance_watermark(sequence);
  }

  /** Tells the subscribers to stop, and returns how many messages came before. */
  std::uint64_t end() {
    const std::uint64_t sent = publisher_.last_sequence();
    publisher_.set_type(end_type);
    publisher_.send({});
    return sent;
  }

 private:
  static constexpr std::uint16_t end_type = 1;

  ringpipe::BoardWriter board_;
  ringpipe::Publisher publisher_;
  itch::Ledger ledger_;
};

void run(const std::string &name, std::istream &in, std::uint32_t subscribers) {
  itch::Reader reader(in);
  // First, so that a foreign file is refused before anybody waits for it.
  std::optional<std::string_view> message = reader.next();
  Feed feed(name);
  feed.await_subscribers(subscribers);
  try {
    for (; message; message = reader.next()) {
      feed.publish(*message);
    }
  } catch (const std::exception &) {
    feed.end();
    throw;
  }
  const std::uint64_t sent = feed.end();
  std::cout << "The feed sent " << sent << " messages.\n";
}

bool parse(std::string_view text, std::uint32_t &count) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  return error == std::errc() && end == text.data() + text.size();
}

}  // namespace

int main(int argc, char **argv) {
  std::uint32_t subscribers = 1;
  if (argc < 3 || argc > 4 || (argc == 4 && !parse(argv[3], subscribers))) {
    std::cerr << usage;
    return 2;
  }
  try {
    std::ios::sync_with_stdio(false);
    const std::string path = argv[2];
    std::ifstream file;
    if (path != "-") {
      file.open(path, std::ios::binary);
      if (!file) {
        throw std::system_error(errno, std::generic_category(), path);
      }
    }
    run(argv[1], path == "-" ? std::cin : file, subscribers);
    return 0;
  } catch (const std::exception &failure) {
    std::cerr << "itch_feed: " << failure.what() << '\n';
    return 1;
  }
}
