package io.ringpipe.bridge;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertSame;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ChannelIoException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.os.SharedFile;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Environments;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

/** Where a replica starts and goes on, and what it refuses. */
class ReplicaTest extends ReplicaFixture {
  private static final long TWO_FILES = 8192;

  private void assertRefused(Journal journal, String reason) {
    List<Message> before = contents(replica());
    List<Long> places = journal.readers().stream().map(reader -> reader.nextSequence()).toList();
    notices.clear();
    String error = assertThrows(BridgeException.class, out(journal)::await).getMessage();
    assertTrue(error.contains(reason), error);
    assertTrue(
        notices.stream().anyMatch(n -> n.startsWith("Cannot follow") && n.contains(reason)),
        notices.toString());
    assertEquals(before, contents(replica()));
    assertEquals(places, journal.readers().stream().map(reader -> reader.nextSequence()).toList());
  }

  @Test
  void aNewReplicaStartsAtTheSourcesOldestNumber() throws Exception {
    Journal source = source().retain(TWO_FILES);
    Entries.append(source, 1, 500);
    List<Message> retained = contents(source);
    long first = retained.get(0).sequence();
    assertTrue(first > 1);
    JournalReader early = sandbox.keep(replica().reader("early"));
    in(replica());
    replicateThrough(source, 500);

    assertSame(source, replica(), retained.size());
    next(early);
    assertEquals(first, early.sequence());
    assertEquals(first - 1, early.lostBefore());
    copy(far, sandbox.channel("recovered"));
    assertSame(source, Journal.at(sandbox.channel("recovered")), retained.size());
  }

  @Test
  void retentionWaitsForTheReplica() throws Exception {
    Journal source = source().retain(TWO_FILES);
    Appender appender = sandbox.keep(source.appender());
    out(source);
    long sent = 0;
    while (sent < 500 && appender.trySend(Entries.message(sent + 1))) {
      sent++;
    }
    assertTrue(sent < 500, "The source never became full");
    assertEquals(1, placeOfBridge(source));

    in(replica());
    while (sent < 500) {
      appender.send(Entries.message(++sent));
    }
    awaitConfirmed(source, 500);
    assertEquals(Entries.range(1, 500), Entries.values(Entries.replay(replica())));
  }

  @Test
  void aReplicaOnADiskConfirmsOnlyWhatItHasSynced() throws Exception {
    AtomicBoolean broken = new AtomicBoolean();
    Disk disk =
        new Disk() {
          @Override
          public boolean isInMemory(Path folder) {
            return false;
          }

          @Override
          public void sync(Path path, SharedFile file, int offset, int length) throws IOException {
            if (broken.get()) {
              throw new IOException("Input/output error");
            }
          }
        };
    Environment environment =
        new Environment(Environment.SYSTEM.clock(), Memory::new, Clock.systemUTC(), disk);
    Relay in = in(Environments.in(environment, replica()));
    Entries.append(source(), 1, 10);
    Relay out = out(source());
    awaitConfirmed(source(), 10);

    broken.set(true);
    Entries.append(source(), 11, 11);
    assertThrows(ChannelIoException.class, in::await);
    out.close();
    assertEquals(11, replica().verify());
    assertEquals(11, placeOfBridge(source()));
  }

  @Test
  void aLossySourceOvertakesItsReplicaAndSaysSo() throws Exception {
    Journal source = source().retain(TWO_FILES).lossy(true);
    Journal replica = Entries.small(far).retain(TWO_FILES);
    JournalReader slow = sandbox.keep(replica.reader("slow"));
    Entries.append(source, 1, 10);
    in(replica);
    Relay out = out(source);
    awaitConfirmed(source, 10);
    // Far more than the link and the stalled replica can hold.
    try (Appender appender = source.appender()) {
      for (int i = 0; i < 2000; i++) {
        appender.send(new byte[1024]);
      }
    }
    Await.until(
        "the gap is reported",
        () -> {
          slow.poll((buffer, offset, length) -> assertEquals(0, slow.lostBefore()), 1000);
          return notices.stream().anyMatch(notice -> notice.contains("would have a gap"));
        });
    assertThrows(BridgeException.class, out::await);
  }

  @Test
  void aFullReplicaHoldsTheSourceBack() throws Exception {
    Journal replica = Entries.small(far).retain(TWO_FILES);
    JournalReader slow = sandbox.keep(replica.reader("slow"));
    Entries.append(source(), 1, 500);
    in(replica);
    out(source());
    awaitConfirmed(source(), 1);
    assertTrue(placeOfBridge(source()) < 500);
    for (long value = 1; value <= 500; value++) {
      assertEquals(ByteBuffer.wrap(Entries.message(value)), ByteBuffer.wrap(next(slow)));
    }
  }

  @Test
  void emptyAndLongestMessagesCross() throws Exception {
    byte[] longest = new byte[1 << 20];
    new SplittableRandom(1).nextBytes(longest);
    try (Appender appender = Journal.at(near).appender()) {
      appender.send(longest);
      appender.send(new byte[0]);
    }
    in(Journal.at(far));
    replicateThrough(Journal.at(near), 2);
    assertSame(Journal.at(near), Journal.at(far), 2);
  }

  /** Leaves the replica at message 10, after it has confirmed this one. */
  private void loseTailAfter(Journal source, long last) throws Exception {
    Entries.append(source, 1, 10);
    Relay in = in(replica());
    replicateThrough(source, 10);
    copy(far, sandbox.channel("older"));
    Relay out = out(source);
    try (Appender appender = source.appender()) {
      for (long value = 11; value <= last; value++) {
        appender.send(Entries.message(value));
      }
    }
    awaitConfirmed(source, last);
    out.close();
    in.close();
    far = sandbox.channel("older");
    in(replica());
  }

  @Test
  void aReplicaThatHasLostItsTailGetsItAgain() throws Exception {
    loseTailAfter(source(), 300);
    Entries.append(source(), 301, 301);
    replicateThrough(source(), 301);
    assertSame(source(), replica(), 301);
  }

  @Test
  void aGapIsRefused() throws Exception {
    loseTailAfter(source().retain(TWO_FILES), 300);
    assertRefused(
        source(), "it needs messages 11 to " + (contents(source()).get(0).sequence() - 1));
  }

  @Test
  void anotherJournalIsRefusedAndDisturbsNobody() {
    Entries.append(source(), 1, 10);
    in(replica());
    out(source());
    awaitConfirmed(source(), 10);
    Journal other = Entries.small(sandbox.channel("other"));
    Entries.append(other, 1, 20);
    assertRefused(other, "belongs to another journal");

    Entries.append(source(), 11, 20);
    awaitConfirmed(source(), 20);
    assertSame(source(), replica(), 20);
  }

  @Test
  void aJournalWithMessagesOfItsOwnIsRefusedAndStaysOpenToAppenders() {
    Entries.append(source(), 1, 10);
    Entries.append(replica(), 1, 5);
    Relay in = in(replica());
    assertRefused(source(), "belongs to another journal");
    in.close();
    Entries.append(replica(), 6, 6);
    assertEquals(6, replica().verify());
  }

  @Test
  void aReplicaThatIsAheadOrHasDivergedIsRefused() throws Exception {
    Entries.append(source(), 1, 10);
    copy(near, sandbox.channel("restored"));
    Journal restored = Journal.at(sandbox.channel("restored"));
    Entries.append(source(), 11, 20);
    in(replica());
    replicateThrough(source(), 20);

    assertRefused(restored, "it ends at message 20, and the source at 10");
    Entries.append(restored, 11, 30);
    assertRefused(restored, "their messages numbered 20 differ");
  }

  @Test
  void aSmallerMaxMessageSizeIsRefused() {
    Entries.append(Journal.at(near).maxMessageSize(2048), 1, 10);
    in(replica());
    assertRefused(Journal.at(near), "maxMessageSize is 1024, and the source's is 2048");
  }

  @Test
  void aReplicaTakesNoAppenderUntilItIsPromoted() {
    Appender early = replica().appender();
    assertThrows(SeatUnavailableException.class, () -> in(replica()));
    early.close();

    Relay in = in(replica());
    assertThrows(SeatUnavailableException.class, replica()::appender);
    assertThrows(SeatUnavailableException.class, () -> in(replica()));
    Entries.append(source(), 1, 10);
    replicateThrough(source(), 10);
    in.close();
    String error = assertThrows(SeatUnavailableException.class, replica()::appender).getMessage();
    assertTrue(error.contains("is a replica"), error);

    assertTrue(Bridge.promote(replica()));
    assertFalse(Bridge.promote(replica()));
    Entries.append(replica(), 11, 20);
    in(source());
    replicateThrough(replica(), 20);
    assertSame(replica(), source(), 20);
  }

  @Test
  void aJournalAndAPipeDoNotPair() {
    Relay in = sandbox.keep(Bridge.in(Pipe.at(far), address).start(n -> notices.add(n.toString())));
    Relay out = out(source());
    awaitNotice("--kind journal");
    out.close();
    in.close();

    in(source());
    sandbox.keep(Bridge.out(Pipe.at(far), address).start(notice -> {}));
    awaitNotice("no bridge out of a journal");
  }
}
