package io.ringpipe.internal.kind;

import io.ringpipe.internal.file.Layout;
import io.ringpipe.internal.seat.Segment;
import java.util.Optional;
import java.util.function.LongConsumer;

/** A kind's layout, which also tells the inspector and the command line what a file holds. */
public interface KindLayout extends Layout {
  /** Measures the file without storing to it. Under traffic the figures are of about one moment. */
  Measurement measure(Segment segment);

  /** Counts the messages that wait for a future receiver, and that removing the file would lose. */
  default long unread(Measurement measured) {
    return 0;
  }

  /** Names whatever else removing the file would lose, in words that follow "it has". */
  default Optional<String> otherContents(Measurement measured) {
    return measured.keys().orElse(0) != 0 || measured.value().orElse(0) != 0
        ? Optional.of("a value")
        : Optional.empty();
  }

  /** Tells whether the kind is a store, whose contents only a removal by name may take. */
  default boolean isStore() {
    return false;
  }

  /** Checks all that a store holds, and returns the number of messages. It reports each count. */
  default long verify(Segment view, LongConsumer progress) {
    throw new IllegalArgumentException(
        view.path() + " is a " + view.shape().kind() + ", which has no checksums.");
  }
}
