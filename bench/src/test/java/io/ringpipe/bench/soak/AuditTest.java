package io.ringpipe.bench.soak;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.bench.soak.Findings.Fault;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Plants faults in a ledger, to show that the soak's checks can fail. */
class AuditTest {
  @TempDir Path folder;

  /**
   * A history is words of an event, a post, a colon and a number, then perhaps a slash and a
   * detail. The events: o opened, t offered, s offered and sent, h handled, f flagged, x torn.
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
  })
  void findsWhatWasPlantedAndNothingElse(
      String name, Subject subject, String history, Fault fault, Long count) throws IOException {
    Ledger ledger = new Ledger(Files.createFile(folder.resolve("ledger")), subject.posts);
    for (String word : history.split(" ", -1)) {
      String[] numbers = (word.substring(1) + "/0").split("[:/]", -1);
      int post = Integer.parseInt(numbers[0]);
      long sequence = Long.parseLong(numbers[1]);
      if (word.startsWith("s")) {
        ledger.record(post, Event.OFFERED, sequence, 0);
      }
      Event event = List.of(Event.values()).get("otshfx".indexOf(word.charAt(0)));
      ledger.record(post, event, sequence, Long.parseLong(numbers[2]));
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
  void growthInAnyResourceIsALeak() {
    Vitals before = new Vitals(10, 1000, 20_000);
    assertTrue(before.isFlatSince(before));
    assertFalse(new Vitals(12, 1000, 20_000).isFlatSince(before));
    assertFalse(new Vitals(10, 2000, 20_000).isFlatSince(before));
    assertFalse(new Vitals(10, 1000, 30_000).isFlatSince(before));
  }
}
