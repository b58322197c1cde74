package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.poll;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Sandbox;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

@Tag("contract")
class NamedReaderTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private Journal journal;

  @BeforeEach
  void fill() {
    journal = Entries.small(sandbox.channel("trades"));
    append(journal, 1, 200);
  }

  private List<Entry> take(Journal description, int count) {
    try (JournalReader reader = description.reader("risk")) {
      return poll(reader, count);
    }
  }

  private static List<Boolean> flags(List<Entry> entries) {
    return entries.stream().map(Entry::redelivered).toList();
  }

  @Test
  void itGoesOnWhereItStoppedWhateverTheStart() {
    assertEquals(range(11, 80), values(take(journal.startAt(11), 70)));
    List<Entry> rest = take(journal.startAtLatest(), 1000);
    assertEquals(range(81, 200), values(rest));
    assertFalse(flags(rest).contains(true));
  }

  @Test
  void aMessageWhoseHandlerThrewComesAgainFlagged() {
    try (JournalReader reader = journal.reader("risk")) {
      assertThrows(
          ArithmeticException.class,
          () ->
              reader.poll(
                  (buffer, offset, length) -> {
                    throw new ArithmeticException();
                  },
                  5));
    }
    List<Entry> again = take(journal, 2);
    assertEquals(range(1, 2), values(again));
    assertEquals(List.of(true, false), flags(again));
  }

  @Test
  void deferredMessagesComeAgainFlaggedAndOneThatWasLeftDoesNot() {
    try (JournalReader reader = journal.reader("risk")) {
      assertEquals(
          2,
          reader.controlledPoll(
              (buffer, offset, length) ->
                  reader.sequence() < 3
                      ? ControlledHandler.Action.DEFER
                      : ControlledHandler.Action.LEAVE,
              5));
    }
    assertEquals(List.of(true, true, false), flags(take(journal, 3)));
    try (JournalReader reader = journal.reader("risk")) {
      reader.controlledPoll((buffer, offset, length) -> ControlledHandler.Action.DEFER, 5);
      reader.consumeDeferred();
    }
    assertEquals(range(9, 9), values(take(journal, 1)));
  }

  @Test
  void aNameHasOneLiveHolder() {
    sandbox.keep(journal.reader("risk"));
    assertThrows(SeatUnavailableException.class, () -> journal.reader("risk"));
    assertThrows(SeatUnavailableException.class, () -> journal.moveReader("risk"));
    assertThrows(SeatUnavailableException.class, () -> journal.dropReader("risk"));
    sandbox.keep(journal.reader("audit"));
  }

  @Test
  void namesAreListedMovedAndDropped() {
    take(journal, 50);
    sandbox.keep(journal.lossy(true).reader("audit"));
    assertEquals(
        List.of("audit 1 200 true true", "risk 51 150 false false"),
        journal.readers().stream()
            .map(
                it ->
                    "%s %d %d %b %b"
                        .formatted(it.name(), it.nextSequence(), it.lag(), it.lossy(), it.isOpen()))
            .toList());
    journal.startAt(7).moveReader("risk");
    assertThrows(SequenceUnavailableException.class, () -> journal.startAt(999).moveReader("risk"));
    List<Entry> moved = take(journal, 1);
    assertEquals(range(7, 7), values(moved));
    assertEquals(List.of(false), flags(moved));
    assertTrue(journal.dropReader("risk"));
    assertFalse(journal.dropReader("risk"));
    assertThrows(IllegalArgumentException.class, () -> journal.moveReader("risk"));
    assertEquals(range(1, 1), values(take(journal, 1)));
  }

  @Test
  void badNamesAndTooManyAreRefused() {
    for (String name : List.of("", "a\nb", "x".repeat(129), "\ud800")) {
      assertThrows(IllegalArgumentException.class, () -> journal.reader(name));
    }
    Journal tiny = Entries.small(sandbox.channel("tiny")).seats(2);
    tiny.reader("é".repeat(64)).close();
    tiny.reader("b").close();
    assertThrows(SeatUnavailableException.class, () -> tiny.reader("c"));
    assertEquals(
        List.of("b", "é".repeat(64)), tiny.readers().stream().map(NamedReader::name).toList());
  }
}
