package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.end.Relayable;
import io.ringpipe.pipe.PipeReader;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * The contract of a pipe's streams. A reader must call an end whole if, and only if, it has been
 * given exactly what one writer sent between its opening or its last mark and that end.
 */
final class StreamModel {
  /** The streams whose writers have at least begun to mark their end. */
  private final Set<List<Message>> ended = new HashSet<>();

  private int aborts;

  void ending(List<Message> composed) {
    ended.add(
        composed.stream().filter(message -> message.state != Message.State.WITHDRAWN).toList());
  }

  void aborting() {
    aborts++;
  }

  /** Returns the model's side of a reader that has just opened. */
  Reading reading(PipeReader reader, World world) {
    return new Reading(reader, world);
  }

  /** What one reader has been given since its last mark. */
  final class Reading {
    private final PipeReader reader;
    private final World world;
    private final Set<Message> given = new LinkedHashSet<>();
    private long marks;
    private long brokenStreams;

    private Reading(PipeReader reader, World world) {
      this.reader = reader;
      this.world = world;
    }

    void offered(Message message) {
      checkMarks();
      given.add(message);
    }

    /** Checks what the reader says of the marks that it has passed since the last look. */
    void checkMarks() {
      Relayable frames = (Relayable) reader;
      long newMarks = frames.marksPassed() - marks;
      long newBreaks = reader.brokenStreams() - brokenStreams;
      if (newMarks == 0) {
        assertEquals(0, newBreaks, "Streams broke with no mark");
        return;
      }
      marks += newMarks;
      brokenStreams += newBreaks;
      assertTrue(brokenStreams <= aborts + world.deaths, "A stream broke for no reason");

      List<Message> stream = List.copyOf(given);
      given.clear();
      if (frames.endedWholeStream()) {
        // Of several marks in one call, only the first follows messages.
        List<Message> last = newMarks == 1 ? stream : List.of();
        assertTrue(ended.contains(last), () -> last + " passed for a whole stream");
      } else if (newMarks == 1 && newBreaks == 0 && !stream.isEmpty()) {
        assertFalse(ended.contains(stream), () -> stream + " is whole, and was not taken for it");
      }
      if (!stream.isEmpty() && ended.stream().noneMatch(each -> endsAlike(each, stream))) {
        assertTrue(newBreaks > 0, () -> stream + " broke off, and the reader could not tell");
      }
    }

    /** A writer that sent nothing may end the stream that another left open. */
    private static boolean endsAlike(List<Message> sent, List<Message> given) {
      return sent.isEmpty() || sent.contains(given.get(given.size() - 1));
    }
  }
}
