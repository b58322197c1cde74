package io.ringpipe.pipe;

import io.ringpipe.Channel;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.internal.file.Settings;
import java.io.InputStream;
import java.nio.file.Path;

/**
 * A channel from one writer to one reader: ZeroMQ's ypipe over a mapped file. Messages arrive in
 * order, and the pipe grows by chunks up to its capacity and then pushes back. Either end may be
 * killed and replaced. The defaults are a capacity of 4 MiB and messages of up to 64 KiB.
 *
 * <pre>{@code
 * try (PipeWriter out = Pipe.named("orders").writer()) { out.send(bytes); }
 * try (PipeReader in = Pipe.named("orders").reader()) { byte[] message = in.receive(); }
 * }</pre>
 */
public interface Pipe extends Channel<Pipe> {
  /** Describes the pipe of this name in {@code $RINGPIPE_DIR}, or in the user's default folder. */
  static Pipe named(String name) {
    return new PipeDescription(Settings.named(name));
  }

  /** Describes the pipe in this file. */
  static Pipe at(Path path) {
    return new PipeDescription(Settings.at(path));
  }

  /** Reserves the whole capacity at creation, or when the writer opens, so growth cannot fail. */
  Pipe preallocate(boolean all);

  /**
   * Opens the writing end, which resumes after what earlier writers flushed.
   *
   * @throws SeatUnavailableException if the pipe has a live writer
   */
  PipeWriter writer();

  /**
   * Opens the reading end, which resumes at the first message that was not consumed.
   *
   * @throws SeatUnavailableException if the pipe has a live reader
   */
  PipeReader reader();

  /**
   * Opens the writing end as a new stream of bytes. A stream that an earlier writer left open is
   * marked as broken first.
   *
   * @throws SeatUnavailableException if the pipe has a live writer
   */
  PipeOutputStream outputStream();

  /**
   * Opens the reading end as the bytes of one writer's stream, for one thread at a time. It ends
   * cleanly only after one whole stream, from its first byte. Otherwise reading throws {@link
   * java.io.IOException} after the last byte: if the writer aborts, dies or leaves without a mark,
   * if an earlier reader took the stream's start, or if several writers sent it. An interrupt
   * throws {@link java.io.InterruptedIOException}, and the read can be tried again.
   *
   * <p>Closing is safe from any thread. Before the stream's end it drops the unread part of the
   * current message, and leaves the later ones to the next reader.
   *
   * @throws SeatUnavailableException if the pipe has a live reader
   */
  InputStream inputStream();
}
