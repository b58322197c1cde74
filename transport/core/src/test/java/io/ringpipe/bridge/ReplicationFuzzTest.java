package io.ringpipe.bridge;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.MessageTooLargeException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.bridge.Replication.Offer;
import io.ringpipe.bridge.Replication.Status;
import io.ringpipe.bridge.Replication.Verdict;
import io.ringpipe.internal.file.BridgeFolders;
import io.ringpipe.internal.journal.replica.ReplicaEnd;
import io.ringpipe.internal.journal.replica.Replicable;
import io.ringpipe.internal.journal.replica.SourceEnd;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.Processor;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Folders;
import io.ringpipe.testing.Fuzzed;
import io.ringpipe.testing.Strategy;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Feeds a new replica what a source might send: a verdict of 16 bytes, and then records. */
public class ReplicationFuzzTest extends Fuzzed {
  private static final int VERDICT_LENGTH = 16;
  private static final int FRAME_LENGTH = 100;

  @Override
  protected List<byte[]> seeds() throws Exception {
    Journal ticks = Entries.small(folder().resolve("ticks"));
    Journal source = Entries.small(folder().resolve("source"));
    Entries.append(ticks, 1, 3);
    Entries.append(source, 1, 3);
    Folders.damageMessage(source.path(), 2);
    source.repair();
    try (Processor processor = source.processor("strategy", ticks);
        Appender appender = source.appender()) {
      new Strategy(8).drain(processor);
      appender.sendBatch(out -> out.send(new byte[3]));
    }
    ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();
    bytes.putBytes(0, new Verdict(null, 1).encode(), 0, VERDICT_LENGTH);
    int[] end = {VERDICT_LENGTH};
    try (SourceEnd from = ((Replicable) source).openSource("replica")) {
      assertTrue(from.tryStartAt(1));
      from.poll(
          (type, sequence, time, buffer, offset, length) -> {
            Replication.putHeader(bytes, end[0], length, type, sequence, time);
            bytes.putBytes(end[0] + Replication.HEADER_LENGTH, buffer, offset, length);
            end[0] += Replication.HEADER_LENGTH + length;
            return true;
          });
    }
    byte[] seed = Arrays.copyOf(bytes.byteArray(), end[0]);
    assertEquals(source.lastSequence(), feed(seed));
    return List.of(seed);
  }

  @Override
  protected void check(byte[] input) throws IOException {
    feed(input);
  }

  /** Returns the replica's last number, once it has proved to be whole. */
  private static long feed(byte[] input) throws IOException {
    Journal journal = Entries.small(folder().resolve("replica")).seats(8);
    BridgeFolders.deleteTree(journal.path());
    UnsafeBuffer bytes = new UnsafeBuffer(input);
    int[] read = {0};
    ReceivedBytes.Frames frames =
        (handler, limit) -> {
          int length =
              Math.min(read[0] == 0 ? VERDICT_LENGTH : FRAME_LENGTH, input.length - read[0]);
          if (length > 0) {
            handler.onFragment(bytes, read[0], length, null);
          }
          read[0] += length;
          return Math.min(1, length);
        };
    long appendedBefore;
    try (ReplicaEnd replica = ((Replicable) journal).openReplica()) {
      Status status = new Status(1, 0, replica.maxMessageSize(), replica.end(), 0);
      Follower follower =
          new Follower(
              "fuzz",
              new Offer(1, 7, 1024, 1),
              status,
              new ReceivedBytes(frames, FRAME_LENGTH),
              replica,
              notice -> {});
      try {
        for (int turn = 0; turn < input.length / FRAME_LENGTH + 3; turn++) {
          follower.work(System.nanoTime());
        }
      } catch (MessageTooLargeException | SeatUnavailableException documented) {
        // A batch that this replica cannot hold, or more processors than it has places for.
      }
      appendedBefore = Math.max(1, replica.appendedBefore());
      assertTrue(follower.kept() <= appendedBefore, "It confirmed what it does not have");
    }
    journal.verify();
    assertEquals(appendedBefore - 1, journal.lastSequence());
    return appendedBefore - 1;
  }
}
