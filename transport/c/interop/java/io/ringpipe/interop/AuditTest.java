package io.ringpipe.interop;

import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.interop.Audit.History;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The audits notice each way in which an exchange can go wrong. */
class AuditTest {
  /**
   * Sender 1 sent three messages and closed. Receivers are parted by "|", and all but the last were
   * killed. An entry is "number/sequence/note".
   */
  @ParameterizedTest
  @CsvSource({
    "PIPE, 1/0/0 3/0/0, was lost",
    "PIPE, 1/0/0 2/0/0 | 2/0/0 3/0/0, came again without a flag",
    "PIPE, 1/0/0 2/0/0 | 1/0/1 3/0/0, came out of order",
    "PIPE, 1/0/0 2/0/0 3/0/0 4/0/0, was never sent",
    "RING_PER_SLOT, 2/0/0 1/0/0 3/0/0, came out of order without a flag",
    "RING_PER_SLOT, 1/0/0 1/0/1 2/0/0 3/0/0, came twice without a death",
    "BROADCAST_LOSSLESS, 1/1/0 3/3/1, follows a loss",
    "BROADCAST_LOSSY, 1/1/0 3/3/0, follows a gap",
    "BROADCAST_LOSSY, 1/1/0 3/2/0, has the wrong sequence number",
    "JOURNAL, 1/2/0 2/3/0, does not continue the sequence",
    "BOARD, 1/4294967298/0, is older than the watermark",
    "BOARD, 3/4294967298/0 3/4294967297/0, follows a watermark that fell",
    "SERVICE, 1/0/0 2/0/0 | 2/0/0 3/0/0, ran twice",
    "SERVICE, 1/0/0 3/0/0, was answered but never ran",
  })
  void aFaultIsNamed(Kind kind, String received, String finding) {
    String[] parts = received.split(" \\| ", -1);
    List<History> receivers =
        Stream.iterate(0, i -> i < parts.length, i -> i + 1)
            .map(i -> new History(0, entries(parts[i]), i < parts.length - 1))
            .toList();
    List<History> senders = List.of(new History(3, List.of(), false));
    String message =
        assertThrows(AssertionError.class, () -> kind.newAudit().check(senders, receivers))
            .getMessage();
    assertTrue(message.contains(finding), message);
  }

  @Test
  void aTornMessageIsNoticed() {
    byte[] message = Messages.make(Messages.id(1, 1));
    message[message.length - 1]++;
    assertThrows(AssertionError.class, () -> Messages.check(message));
  }

  private static List<Log.Entry> entries(String text) {
    return Stream.of(text.split(" ", -1))
        .map(entry -> Stream.of(entry.split("/", -1)).mapToLong(Long::parseLong).toArray())
        .map(words -> new Log.Entry(Messages.id(1, words[0]), words[1], words[2]))
        .toList();
  }
}
