// Prints what the C library reads from a copy of a golden file, in the form of the text beside it.

#include <filesystem>
#include <iostream>
#include <map>
#include <ringpipe.hpp>
#include <set>

namespace {

using namespace std::chrono_literals;
using ringpipe::Message;

std::string hex(const Message &message) {
  constexpr std::string_view digits = "0123456789abcdef";
  std::string text = " data=";
  for (const char byte : message.text()) {
    text += digits[static_cast<unsigned char>(byte) / 16];
    text += digits[static_cast<unsigned char>(byte) % 16];
  }
  return text;
}

void print(const Message &message) {
  std::cout << "message";
  if (message.sequence() != 0) {
    std::cout << " sequence=" << message.sequence();
  }
  if (message.time_ns() != 0) {
    std::cout << " time=" << message.time_ns();
  }
  std::cout << " type=" << message.type() << (message.redelivered() ? " redelivered" : "")
            << (message.more() ? " more" : "") << hex(message) << '\n';
}

// A receiver repairs after the dead only while it waits.
constexpr auto repair_time = 200ms;

void drain(ringpipe::Receiver &receiver) {
  while (receiver.receive(print, repair_time)) {
  }
}

void dump_board(const std::string &path) {
  ringpipe::BoardReader reader(path);
  std::cout << "watermark " << reader.watermark() << '\n';
  std::map<std::int64_t, std::string> values;
  while (const auto value = reader.next_change()) {
    values[static_cast<std::int64_t>(value->key())] =
        " sequence=" + std::to_string(value->sequence()) + hex(*value);
  }
  for (const auto &[key, value] : values) {
    std::cout << "value key=" << key << value << '\n';
  }
}

void dump_service(const std::string &path) {
  ringpipe::Server server(path);
  std::set<std::string> requests;
  while (const auto request = server.next_request(repair_time)) {
    requests.insert(hex(*request));
  }
  for (const std::string &request : requests) {
    std::cout << "request" << request << '\n';
  }
}

void dump(const std::string &path) {
  const std::string name = std::filesystem::path(path).filename();
  if (name == "pipe") {
    ringpipe::PipeReader reader(path);
    for (drain(reader); reader.at_end(); drain(reader)) {
      std::cout << "end-of-stream\n";
    }
  } else if (name == "broadcast") {
    ringpipe::Subscriber subscriber(path, ringpipe::Options().start_at_oldest());
    drain(subscriber);
  } else if (name == "journal") {
    ringpipe::JournalReader reader(path);
    drain(reader);
  } else if (name == "board") {
    dump_board(path);
  } else if (name == "service") {
    dump_service(path);
  } else {
    ringpipe::Consumer consumer(path);
    drain(consumer);
  }
}

}  // namespace

int main(int argc, char **argv) {
  try {
    for (int i = 1; i < argc; i++) {
      dump(argv[i]);
    }
    return 0;
  } catch (const std::exception &failure) {
    std::cerr << failure.what() << '\n';
    return 1;
  }
}
