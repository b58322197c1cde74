// The parts of Nasdaq's TotalView-ITCH 5.0 that the feed needs. Numbers are big-endian.
#ifndef RINGPIPE_EXAMPLES_ITCH_HPP
#define RINGPIPE_EXAMPLES_ITCH_HPP

#include <array>
#include <cstdint>
#include <istream>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace itch {

constexpr std::uint32_t max_length = 50;

/** Each symbol has a 16-bit number for the day, which every message about it carries. */
constexpr std::uint32_t locates = 1U << 16;

/** Returns the length of the messages of a type, or 0 if there is no such type. */
inline std::size_t length_of(char type) {
  constexpr std::string_view types = "SWDBYNhXHLKEVJUACRFQPOI";
  constexpr std::array<std::size_t, types.size()> lengths = {
      12, 12, 19, 19, 20, 20, 21, 23, 25, 26, 28, 31, 35, 35, 35, 36, 36, 39, 40, 40, 44, 48, 50};
  const std::size_t index = types.find(type);
  return index == std::string_view::npos ? 0 : lengths[index];
}

inline std::uint64_t number(std::string_view message, std::size_t offset, std::size_t length) {
  std::uint64_t value = 0;
  for (const char byte : message.substr(offset, length)) {
    value = value << 8 | static_cast<unsigned char>(byte);
  }
  return value;
}

/**
 * Reads messages that each follow a 2-byte length. Some files leave that 0, so the length is taken
 * from the type, and the prefix is a check. A last length of 0 marks the end of the session.
 */
class Reader {
 public:
  explicit Reader(std::istream &in) : in_(in) {}

  /** Returns a message that is valid until the next call, or nothing at the end. */
  std::optional<std::string_view> next() {
    const std::string_view head = read(0, prefix_length + 1);
    if (head.empty() || head == std::string_view("\0\0", prefix_length)) {
      require(offset_ > 0, "there are no messages.");
      return std::nullopt;
    }
    require(head.size() > prefix_length, "truncated before a message's type.");
    require(offset_ > 0 || number(head, 0, 2) != gzip_magic, "this is gzip. Pipe it in from zcat.");
    const std::size_t length = length_of(head[prefix_length]);
    require(length != 0, "not ITCH 5.0, which has no such message type.");
    const std::uint64_t prefix = number(head, 0, prefix_length);
    require(prefix == 0 || prefix == length, "not ITCH 5.0: the length does not suit the type.");
    require(read(head.size(), length - 1).size() == length - 1, "truncated inside a message.");
    offset_ += prefix_length + length;
    return std::string_view(&buffer_[prefix_length], length);
  }

 private:
  static constexpr std::size_t prefix_length = 2;
  static constexpr std::uint64_t gzip_magic = 0x1f8b;

  std::string_view read(std::size_t at, std::size_t length) {
    in_.read(&buffer_[at], static_cast<std::streamsize>(length));
    require(!in_.bad(), "the file cannot be read.");
    return {&buffer_[at], static_cast<std::size_t>(in_.gcount())};
  }

  void require(bool condition, const char *otherwise) const {
    if (!condition) {
      throw std::runtime_error("At offset " + std::to_string(offset_) + ": " + otherwise);
    }
  }

  std::istream &in_;
  std::array<char, prefix_length + max_length> buffer_{};
  std::uint64_t offset_ = 0;
};

/** One symbol's trading so far. It is the board's value, in the layout of Java's Ledger. */
struct Ticker {
  std::uint64_t symbol;
  std::uint64_t volume;
  std::uint64_t last_price;
};

/** Each symbol's traded volume and last price. */
class Ledger {
 public:
  static std::size_t locate_of(std::string_view message) { return number(message, 1, 2); }

  /** Returns the ticker that a message changed, or null. */
  const Ticker *apply(std::string_view message) {
    Ticker &ticker = tickers_[locate_of(message)];
    switch (message[0]) {
      case 'R':  // Directory
        ticker.symbol = number(message, 11, 8);
        break;
      case 'P':  // Trade
        ticker.symbol = number(message, 24, 8);
        trade(ticker, number(message, 20, 4), number(message, 32, 4));
        break;
      case 'Q':  // Cross
        ticker.symbol = number(message, 19, 8);
        trade(ticker, number(message, 11, 8), number(message, 27, 4));
        break;
      case 'E':  // Execution at the resting order's price, which only an order book would know
        ticker.volume += number(message, 19, 4);
        break;
      case 'C':  // Execution with a price. One that is not printable comes again in a cross.
        if (message[31] != 'Y') {
          return nullptr;
        }
        trade(ticker, number(message, 19, 4), number(message, 32, 4));
        break;
      default:
        return nullptr;
    }
    return &ticker;
  }

 private:
  static void trade(Ticker &ticker, std::uint64_t shares, std::uint64_t price) {
    // A cross that matched nothing is reported too, with no shares.
    if (shares != 0) {
      ticker.volume += shares;
      ticker.last_price = price;
    }
  }

  std::vector<Ticker> tickers_ = std::vector<Ticker>(locates);
};

}  // namespace itch

#endif
