package io.ringpipe.inspect;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/**
 * An immutable snapshot of one shared object. Its ends do no extra work for it and are never made
 * to wait. So the figures are exact at rest, and under traffic are of about one moment, with depth
 * and lag erring low. Totals count from the file's creation.
 *
 * <pre>{@code
 * long backlog = Status.named("orders").map(Status::depth).orElse(0L);
 * }</pre>
 */
public interface Status {
  /**
   * Reads the object of this name in {@code $RINGPIPE_DIR}, or in the user's default folder.
   *
   * @return empty if there is no such file
   * @throws RingpipeException if the file is damaged, is not Ringpipe's or cannot be read
   */
  static Optional<Status> named(String name) {
    return Inspector.read(Settings.named(name));
  }

  /** Like {@link #named}, for the object in this file. */
  static Optional<Status> at(Path path) {
    return Inspector.read(Settings.at(path));
  }

  /** Returns the absolute path of its file. */
  Path path();

  /** Returns the name of its file. */
  String name();

  /**
   * Returns {@code pipe}, {@code ring}, {@code broadcast}, {@code board}, {@code mutex}, {@code
   * spin-lock}, {@code counter}, {@code service} or {@code journal}. Later releases may add kinds.
   */
  String kind();

  /** Returns the random number that tells this object from others that had its name. */
  long id();

  /** Returns its file's length in bytes. A pipe takes memory only for what it has grown to. */
  long fileSize();

  /** Returns the bytes for a channel's messages, a board's values or a lock's region. */
  long capacity();

  /** Returns the length of the longest message, or of a board's longest value. */
  int maxMessageSize();

  /** Returns how many ends can be open at once. */
  int seats();

  /** Returns how many messages were committed, or how many changes a board has had. */
  long sent();

  /**
   * Returns how many committed messages are not consumed yet. On a broadcast these are the ones
   * that its slowest attached subscriber can still get. On a service they are the calls that no
   * server has started. On a journal they are all that it retains. It is 0 for other kinds.
   */
  long depth();

  /** Returns how many keys a board holds, or empty for any other kind. */
  OptionalLong keys();

  /** Returns a counter's value, or empty for any other kind. */
  OptionalLong value();

  /** Returns its ends by seat. One that left or died is listed until its seat is taken again. */
  List<EndStatus> ends();

  /** Returns how many ends other ends have found dead. */
  long deaths();

  /** Returns how many ring slots were skipped as their producer died or closed mid-claim. */
  long skippedClaims();

  /** Returns how many ring slots their producer gave up. */
  long abortedClaims();

  /** Returns how many runs of ring slots were taken over from a consumer that died or closed. */
  long adoptedRuns();

  /** Returns how often a message was handed to a handler once more. */
  long redeliveries();

  /** Returns how many messages lossy subscribers have found missing, summed over them all. */
  long lostMessages();

  /**
   * Returns the damage that was met on the way, with its remedy. For a journal that is a missing
   * data file, or damage at its end. Only {@code verify} checks every record.
   */
  default Optional<String> damage() {
    return Optional.empty();
  }

  /** Returns its named readers, closed ones too, if its kind has any. */
  default List<ReaderStatus> readers() {
    return List.of();
  }

  /** Returns the numbers that only its kind has. */
  default List<NamedFigure> figures() {
    return List.of();
  }

  /** Returns the one of {@link #figures} that has this name, or empty if its kind has none. */
  default OptionalLong figure(String name) {
    return figures().stream()
        .filter(figure -> figure.name().equals(name))
        .mapToLong(NamedFigure::value)
        .findAny();
  }
}
