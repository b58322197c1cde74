package io.ringpipe.bench.soak;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.bench.soak.Findings.Fault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Plants faults in a ledger, to show that the soak's checks can fail. */
class AuditTest {
  @TempDir Path folder;

  /**
   * A history is words of an event, a end, a colon and a number, then perhaps a slash and a detail.
   * The events: o opened, t offered, s offered and sent, h handled, f flagged, x torn, d deferred,
   * c consuming, k taking, n took nothing, b stream failed, a answered, w wrong answer, g gave up,
   * l server lost, j numbered by a journal.
   */
  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "all is well,                  PIPE,          s0:2 h1:1 h1:2,,",
    "a loss,                       PIPE,          s0:3 h1:1 h1:3, LOST, 1",
    "a lost tail,                  PIPE,          s0:3 h1:1, LOST, 2",
    "a duplicate,                  PIPE,          s0:1 h1:1 o1:0 h1:1, UNFLAGGED_DUPLICATES, 1",
    "a redelivery,                 PIPE,          s0:2 h1:1 h1:2 o1:0 f1:1 f1:2,,",
    "a swap across readers,        PIPE,          s0:2 h1:2 o1:0 f1:1, OUT_OF_ORDER, 1",
    "a killed send that vanished,  PIPE,          t0:2 o0:3 s0:3 h1:3,,",
    "a killed send that arrived,   PIPE,          t0:2 o0:3 h1:1 h1:2,,",
    "half a batch,                 PIPE,          t0:2 o0:3 h1:1, TORN, 1",
    "torn bytes,                   PIPE,          x1:7, TORN, 1",
    "a phantom,                    PIPE,          h1:1, NEVER_SENT, 1",
    "shared work,                  RING_PER_SLOT, s0:2 s1:1 h3:2 h4:1 h4:1/1,,",
    "one producer's loss,          RING_PER_SLOT, s0:1 s1:1 h3:1, LOST, 1",
    "two consumers get one,        RING_PER_SLOT, s0:1 h3:1 h4:1, UNFLAGGED_DUPLICATES, 1",
    "only the first is flagged,    RING_PER_SLOT, s0:1 f4:1 h3:1, UNFLAGGED_DUPLICATES, 1",
    "late but flagged,             RING_PER_SLOT, s0:2 h3:2 f3:1,,",
    "late and unflagged,           RING_PER_SLOT, s0:2 h3:2 h3:1, OUT_OF_ORDER, 1",
    "a declared loss,              BROADCAST,     s0:2 h1:1 h1:2 h2:1 h2:2 o3:1 h3:2/1,,",
    "an undeclared loss,           BROADCAST,     s0:2 h1:2 h2:2 o3:1 h3:2, LOST, 1",
    "a loss overstated,            BROADCAST,     s0:2 h1:2 h2:2 o3:1 h3:2/2, OUT_OF_ORDER, 1",
    "a lossless one loses,         BROADCAST,     s0:2 o1:1 h1:2/1 h2:2 h3:2, LOST, 1",
    "a subscriber stops short,     BROADCAST,     s0:3 h1:1 h2:3 h3:3, LOST, 2",
    "a subscriber gets one twice,  BROADCAST,     s0:1 h1:1 h1:1 h2:1 h3:1, UNFLAGGED_DUPLICATES, 1",
    "a publisher goes back,        BROADCAST,     s0:2 h1:2 h2:2 h3:2 o0:2, LOST, 1",
    "a batch again and whole, PIPE, s0:3/3 h1:1 o1:0 f1:1 f1:2 f1:3,,",
    "a batch without its start, PIPE, s0:3/3 h1:1 o1:0 f1:2 f1:3, TORN, 1",
    "a batch partly flagged, PIPE, s0:2/2 h1:1 o1:0 f1:1 h1:2, UNFLAGGED_DUPLICATES, 1",
    "deferred and consumed, RING_PER_SLOT, s0:1 h3:1 d3:1 c3:0 o3:0,,",
    "deferred and taken over, RING_PER_SLOT, s0:1 h3:1 d3:1 f4:1 o3:0,,",
    "deferred and dropped, RING_PER_SLOT, s0:1 h3:1 d3:1 o3:0, LOST, 1",
    "a lease dropped, RING_LEASED, s0:2 h3:1 d3:1 h3:2 d3:2 o3:0 f3:2, LOST, 1",
    "a stream's reader dies, STREAM, o1:0 s0:1 s0:2 o1:0 b1:0 h1:2,,",
    "a stream's writer dies, STREAM, o1:0 t0:1 o0:2 b1:0 s0:2 h1:2,,",
    "a whole stream fails, STREAM, o1:0 s0:1 s0:2 b1:0 h1:2, LOST, 1",
    "one death costs two streams, STREAM, o1:0 s0:1 s0:2 o1:0, LOST, 1",
    "a stream comes twice, STREAM, s0:1 h1:1 h1:1, UNFLAGGED_DUPLICATES, 1",
    "an abort ends cleanly, STREAM, h1:-1, NEVER_SENT, 1",
    "a take is killed, QUEUE_VIEW, s0:1 k2:0 o2:0,,",
    "an idle taker is killed, QUEUE_VIEW, s0:1 k2:0 n2:0 o2:0, LOST, 1",
    "two takers get one, QUEUE_VIEW, s0:1 k2:0 k3:0 h2:1 h3:1, UNFLAGGED_DUPLICATES, 1",
    "calls end in any order, SERVICE, t0:1 t0:2 t0:3 h2:1 h3:2 a0:2 g0:3 l0:1 o2:0,,",
    "a client dies, SERVICE, t0:1 o0:2 h2:1,,",
    "a call never ends, SERVICE, t0:1 h2:1, LOST, 1",
    "a call runs twice, SERVICE, t0:1 h2:1 h3:1 a0:1, UNFLAGGED_DUPLICATES, 1",
    "a call ends twice, SERVICE, t0:1 h2:1 g0:1 a0:1, UNFLAGGED_DUPLICATES, 1",
    "another's answer, SERVICE, t0:1 h2:1 w0:1, TORN, 1",
    "an answer from nobody, SERVICE, t0:1 a0:1, NEVER_SENT, 1",
    "a live server called lost, SERVICE, t0:1 h2:1 l0:1, LOST, 1",
    "a whole journal, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2 h5:2,,",
    "a counted loss, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:2/1 h4:2 j5:1 h5:1 j5:2 h5:2,,",
    "an uncounted loss, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:2 h4:2 j5:1 h5:1 j5:2 h5:2, LOST, 1",
    "a loss counted twice, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2/1 h5:2, OUT_OF_ORDER, 1",
    "a robbed named reader, JOURNAL, s0:2 j3:2/1 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2 h5:2, LOST, 2",
    "a flagged repeat, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 o3:0 j3:2 f3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2 h5:2,,",
    "a silent repeat, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 o3:0 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2 h5:2, UNFLAGGED_DUPLICATES, 1",
    "a forgotten place, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 o3:0 j3:1 f3:1 j3:2 f3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2 h5:2, OUT_OF_ORDER, 1",
    "a skipped deferral, JOURNAL, s0:2 j3:1 h3:1 d3:1 o3:0 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2 h5:2, LOST, 1",
    "two orders, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2 h5:1, OUT_OF_ORDER, 1",
    "a send that was not kept, JOURNAL, s0:3 j3:1 h3:1 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 j5:2 h5:2, LOST, 1",
    "two starts at the oldest, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 o5:0 o5:0 j5:2 h5:2,,",
    "a repeat after them, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 o5:0 o5:0 j5:1 h5:1 j5:2 h5:2, UNFLAGGED_DUPLICATES, 1",
    "a stall after them, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1 o5:0 o5:0, LOST, 1",
    "a reader that stalls, JOURNAL, s0:2 j3:1 h3:1 j3:2 h3:2 j4:1 h4:1 j4:2 h4:2 j5:1 h5:1, LOST, 1",
  })
  void findsWhatWasPlantedAndNothingElse(
      String name, Subject subject, String history, Fault fault, Long count) throws IOException {
    Ledger ledger = new Ledger(Files.createFile(folder.resolve("ledger")), subject.ends);
    for (String word : history.split(" ", -1)) {
      String[] numbers = (word.substring(1) + "/0").split("[:/]", -1);
      int end = Integer.parseInt(numbers[0]);
      long sequence = Long.parseLong(numbers[1]);
      if (word.startsWith("s")) {
        ledger.record(end, Event.OFFERED, sequence, Long.parseLong(numbers[2]));
      }
      Event event = List.of(Event.values()).get("otshfxdcknbawglj".indexOf(word.charAt(0)));
      ledger.record(end, event, sequence, Long.parseLong(numbers[2]));
    }
    Findings findings = new Findings();
    Audit audit = Audit.of(subject, findings);
    ledger.drain(audit);
    audit.finish();
    assertEquals(fault == null ? Map.of() : Map.of(fault, count), findings.counts());
  }

  @Test
  void trafficHasResumedOnlyAfterAWholeLap() {
    Audit audit = Audit.of(Subject.PIPE, new Findings());
    audit.watchFrom(0);
    for (int number = 1; number <= Subject.PIPE.lap(); number++) {
      assertFalse(audit.hasResumed());
      audit.onEvent(0, Event.OFFERED, number, 0, number);
      audit.onEvent(0, Event.SENT, number, 0, number);
      audit.onEvent(1, Event.HANDLED, number, 0, number);
    }
    assertTrue(audit.hasResumed());
  }

  @Test
  void anyChangedByteOrLengthTearsAMessage() {
    UnsafeBuffer buffer = new UnsafeBuffer(new byte[Message.MAX_LENGTH]);
    for (long sequence = 1; sequence <= 100; sequence++) {
      int length = Message.write(buffer, 2, sequence, -5);
      assertTrue(Message.isWhole(buffer, 0, length));
      assertFalse(Message.isWhole(buffer, 0, length - 1));
      for (int i = 0; i < length; i++) {
        buffer.byteArray()[i] ^= 1;
        assertFalse(Message.isWhole(buffer, 0, length), "byte " + i);
        buffer.byteArray()[i] ^= 1;
      }
    }
  }

  @Test
  void onlyAllOfOneStreamIsWhole() {
    byte[] stream = StreamWorkload.content(7);
    assertTrue(StreamWorkload.isWhole(stream));
    assertFalse(StreamWorkload.isWhole(new byte[0]));
    assertFalse(StreamWorkload.isWhole(Arrays.copyOfRange(stream, 1, stream.length)));
    assertFalse(StreamWorkload.isWhole(Arrays.copyOf(stream, stream.length - 1)));
    assertFalse(StreamWorkload.isWhole(Arrays.copyOf(stream, stream.length + 1)));
    stream[stream.length / 2] ^= 1;
    assertFalse(StreamWorkload.isWhole(stream));
  }

  @Test
  void garbageThatTakesSeveralCollectionsIsNotCounted() {
    assertEquals(
        1988, ResourceUsage.settled(LongStream.of(2689, 2227, 1988, 1990).iterator()::nextLong));
    assertEquals(2689, ResourceUsage.settled(LongStream.of(2689, 2689).iterator()::nextLong));
  }

  @Test
  void growthInAnyResourceIsALeak() {
    ResourceUsage before = new ResourceUsage(10, 1000, 20_000);
    assertTrue(before.isFlatSince(before));
    assertFalse(new ResourceUsage(12, 1000, 20_000).isFlatSince(before));
    assertFalse(new ResourceUsage(10, 2000, 20_000).isFlatSince(before));
    assertFalse(new ResourceUsage(10, 1000, 30_000).isFlatSince(before));
  }
}
