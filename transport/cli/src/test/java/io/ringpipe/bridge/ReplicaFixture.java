package io.ringpipe.bridge;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.MessageHandler;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Entries;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;

/** Replicates the journal "near" into the journal "far". */
abstract class ReplicaFixture extends LinkFixture {
  record Message(long sequence, long time, int type, ByteBuffer bytes) {}

  /** What the bridges in this JVM have reported. */
  final List<String> notices = new CopyOnWriteArrayList<>();

  Journal source() {
    return Entries.small(near);
  }

  /** Its files are of another length than the source's, so that no position agrees. */
  Journal replica() {
    return Journal.at(far).capacity(64 << 10).maxMessageSize(1024);
  }

  Relay out(Journal journal) {
    return sandbox.keep(Bridge.out(journal, address).start(this::note));
  }

  Relay in(Journal journal) {
    return sandbox.keep(Bridge.in(journal, address).start(this::note));
  }

  private void note(Notice notice) {
    notices.add(notice.toString());
  }

  void awaitNotice(String text) {
    Await.until("a notice: " + text, () -> notices.stream().anyMatch(n -> n.contains(text)));
  }

  /** Runs a bridge out until the replica has confirmed this message. */
  void replicateThrough(Journal journal, long last) {
    Relay out = out(journal);
    awaitConfirmed(journal, last);
    out.close();
  }

  static void awaitConfirmed(Journal journal, long last) {
    Await.until("message " + last + " is confirmed", () -> placeOfBridge(journal) > last);
  }

  static long placeOfBridge(Journal journal) {
    return journal.readers().stream().mapToLong(reader -> reader.nextSequence()).max().orElse(0);
  }

  static List<Message> contents(Journal journal) {
    List<Message> messages = new ArrayList<>();
    try (JournalReader reader = journal.reader()) {
      MessageHandler handler =
          (buffer, offset, length) -> {
            byte[] bytes = new byte[length];
            buffer.getBytes(offset, bytes);
            messages.add(
                new Message(
                    reader.sequence(), reader.timeNanos(), reader.type(), ByteBuffer.wrap(bytes)));
          };
      while (reader.poll(handler, Integer.MAX_VALUE) > 0) {}
    }
    return messages;
  }

  static void assertSame(Journal original, Journal copy, int count) {
    assertEquals(count, copy.verify());
    assertTrue(contents(original).equals(contents(copy)), "The two journals differ");
  }

  static void copy(Path from, Path to) throws IOException {
    try (Stream<Path> files = Files.walk(from)) {
      for (Path file : files.toList()) {
        Files.copy(file, to.resolve(from.relativize(file)), StandardCopyOption.COPY_ATTRIBUTES);
      }
    }
  }
}
