package io.ringpipe.board;

import io.ringpipe.Description;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;

/**
 * The latest value for each 64-bit key, from one writer to many readers. Neither side ever waits
 * for the other, and the last whole value stays readable when the writer is paused or dies. The
 * defaults are 4096 keys, values of up to 256 bytes and 128 seats.
 */
public interface Board extends Description<Board> {
  /** Describes the board of this name in {@code $RINGPIPE_DIR}, or in the default folder. */
  static Board named(String name) {
    return new BoardDescription(Settings.named(name));
  }

  /** Describes the board in this file. */
  static Board at(Path path) {
    return new BoardDescription(Settings.at(path));
  }

  /**
   * Sets how many keys the board holds at once. Each has room for two of the longest values, and
   * all of them together must fit 1 GiB.
   */
  Board maxKeys(int count);

  /** Sets the longest value. */
  Board maxMessageSize(int bytes);

  /** Sets how many ends can be open at once, from 2 to 4096. One seat is kept for the writer. */
  Board seats(int count);

  /**
   * Opens the writing end, which takes over the keys and the watermark of any earlier writer.
   *
   * @throws SeatUnavailableException if the board has a live writer
   */
  BoardWriter writer();

  /** Opens a reading end. */
  BoardReader reader();
}
