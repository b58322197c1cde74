package io.ringpipe.grpc;

import static java.util.Objects.requireNonNull;

import io.ringpipe.pipe.Pipe;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.logging.Level;
import java.util.logging.Logger;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The two pipes of a connection. The server creates them, and whoever leaves first deletes them.
 */
record ConnectionFiles(RingpipeAddress address, String id) {
  /** The most memory that each pipe takes. It starts small, and grows only under a backlog. */
  static final int CAPACITY = 1 << 20;

  static final Pattern ID = Pattern.compile("[0-9a-f]{16}");
  private static final Logger LOG = Logger.getLogger(ConnectionFiles.class.getName());

  static ConnectionFiles fresh(RingpipeAddress address) {
    return new ConnectionFiles(
        address, HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong()));
  }

  /** Lists the files that any connection to this address has in the folder now. */
  static List<Path> list(RingpipeAddress address) throws IOException {
    Pattern names =
        Pattern.compile(Pattern.quote(address.path() + ".") + ID + "\\.(requests|replies|wake)");
    try (Stream<Path> files = Files.list(requireNonNull(address.path().getParent()))) {
      return files.filter(file -> names.matcher(file.toString()).matches()).toList();
    }
  }

  Pipe requests() {
    return pipe("requests");
  }

  Pipe replies() {
    return pipe("replies");
  }

  Path file(String suffix) {
    return Path.of(address.path() + "." + id + "." + suffix);
  }

  private Pipe pipe(String suffix) {
    return Pipe.at(file(suffix)).capacity(CAPACITY).maxMessageSize(Frames.MAX_LENGTH);
  }

  void delete() {
    delete(requests().path());
    delete(replies().path());
  }

  static void delete(Path file) {
    try {
      Files.deleteIfExists(file);
    } catch (IOException e) {
      // Such as another user's file in a sticky folder. The server, or its successor, can.
      LOG.log(Level.FINE, "Could not delete " + file, e);
    }
  }
}
