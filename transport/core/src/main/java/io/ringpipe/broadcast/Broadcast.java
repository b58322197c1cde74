package io.ringpipe.broadcast;

import io.ringpipe.Channel;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;

/**
 * A channel from one publisher to any subscribers. Each message is written once and has a sequence
 * number, counted from 1. Each subscriber chooses what happens when it is slow: it holds the
 * publisher back (the default), or it loses messages and is told how many. The defaults are a
 * capacity of 4 MiB, messages of up to 64 KiB and 128 seats.
 */
public interface Broadcast extends Channel<Broadcast> {
  /** Describes the broadcast of this name in {@code $RINGPIPE_DIR}, or in the default folder. */
  static Broadcast named(String name) {
    return new BroadcastDescription(Settings.named(name));
  }

  /** Describes the broadcast in this file. */
  static Broadcast at(Path path) {
    return new BroadcastDescription(Settings.at(path));
  }

  /** Sets how many ends can be open at once, from 2 to 4096. One seat is kept for the publisher. */
  Broadcast seats(int count);

  /** Forbids lossless subscribers, so nothing can hold the publisher back. Fixed at creation. */
  Broadcast lossyOnly(boolean only);

  /** Makes subscribers lossy: they copy each message, and never hold the publisher back. */
  Broadcast lossy(boolean lossy);

  /** Makes subscribers start at the oldest message retained. By default they start at the next. */
  Broadcast startAtOldest();

  /** Makes subscribers start at a message that is retained, or is the next to be published. */
  Broadcast startAt(long sequence);

  /**
   * Opens the publishing end, which continues the sequence of any earlier publisher.
   *
   * @throws SeatUnavailableException if the broadcast has a live publisher
   */
  Publisher publisher();

  /**
   * Opens a subscribing end.
   *
   * @throws SequenceUnavailableException if the message of {@link #startAt} is not there
   * @throws SettingMismatchException if it is lossless and the broadcast forbids that
   */
  Subscriber subscriber();
}
