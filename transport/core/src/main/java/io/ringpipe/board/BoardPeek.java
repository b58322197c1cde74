package io.ringpipe.board;

import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.seat.Segment;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Copies a board's values, in the order of their sequence numbers and then of their keys. */
final class BoardPeek {
  private BoardPeek() {}

  static void peek(Segment view, BoardLayout layout, Consumer<PeekedMessage> sink) {
    Slots slots = new Slots(view, layout, view::damaged);
    byte[] value = new byte[layout.shape().maxMessageSize()];
    // A key that is removed and put back meanwhile may be met twice.
    Map<Long, PeekedMessage> byKey = new TreeMap<>();
    for (int slot = 0, used = slots.used(); slot < used; slot++) {
      if (slots.read(slot, value)) {
        byKey.put(
            slots.key,
            new PeekedMessage(
                slots.sequence,
                Optional.empty(),
                OptionalInt.empty(),
                OptionalLong.of(slots.key),
                Arrays.copyOf(value, slots.length)));
      }
    }
    byKey.values().stream().sorted(Comparator.comparingLong(PeekedMessage::number)).forEach(sink);
  }
}
