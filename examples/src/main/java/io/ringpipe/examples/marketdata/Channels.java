package io.ringpipe.examples.marketdata;

import io.ringpipe.board.Board;
import io.ringpipe.broadcast.Broadcast;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** The shared files of one run. */
record Channels(String name) {
  /** The type of a message that holds one ITCH message. */
  static final int ITCH_TYPE = 0;

  /** The type of the last message. Nothing overwrites it, so even a lossy subscriber gets it. */
  static final int END_TYPE = 1;

  /** Small, so that the slow subscriber is lapped even by a short file. */
  private static final int CAPACITY = 256 * 1024;

  Broadcast broadcast() {
    return Broadcast.named(name).capacity(CAPACITY).maxMessageSize(Itch.MAX_LENGTH);
  }

  Board board() {
    return Board.named(name + "-board").maxKeys(Itch.LOCATES).maxMessageSize(Ledger.ENTRY_LENGTH);
  }

  Broadcast bursts() {
    return Broadcast.named(name + "-bursts")
        .capacity(CAPACITY)
        .maxMessageSize(Bursts.MESSAGE_LENGTH);
  }

  /** The books of the subscriber that restarts, which outlive its process. */
  Board books() {
    return Board.named(name + "-books").maxKeys(Itch.LOCATES).maxMessageSize(Ledger.ENTRY_LENGTH);
  }

  /** It is not beside the others, since a whole day's feed would not fit in shared memory. */
  Path temporaryJournal() {
    return Path.of(System.getProperty("java.io.tmpdir"), name + "-journal");
  }

  private void deleteTemporaryJournal() throws IOException {
    Path folder = temporaryJournal();
    if (!Files.isDirectory(folder, LinkOption.NOFOLLOW_LINKS)) {
      return;
    }
    try (DirectoryStream<Path> files = Files.newDirectoryStream(folder)) {
      for (Path file : files) {
        Files.deleteIfExists(file);
      }
    } catch (NoSuchFileException gone) {
      // After the feed's death, all subscribers clear up at once.
    }
    Files.deleteIfExists(folder);
  }

  void delete() throws IOException {
    Files.deleteIfExists(broadcast().path());
    Files.deleteIfExists(board().path());
    Files.deleteIfExists(bursts().path());
    Files.deleteIfExists(books().path());
    deleteTemporaryJournal();
  }
}
