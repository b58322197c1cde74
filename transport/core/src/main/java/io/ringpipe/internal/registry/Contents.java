package io.ringpipe.internal.registry;

import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import java.util.Optional;

/**
 * What removing a file would lose.
 *
 * @param unread the number of messages that wait for a future receiver
 * @param other anything else, in words that follow "it has"
 * @param isStore see {@link KindLayout#isStore}
 */
public record Contents(long unread, Optional<String> other, boolean isStore) {
  /** Looks at a file of any kind. Returns nothing if there is no such file. */
  public static Optional<Contents> of(Settings settings) {
    try (Segment view = Opener.view(settings)) {
      if (view == null) {
        return Optional.empty();
      }
      KindLayout layout = Kinds.layoutOf(view);
      Measurement measured = layout.measure(view);
      return Optional.of(
          new Contents(layout.unread(measured), layout.otherContents(measured), layout.isStore()));
    }
  }
}
