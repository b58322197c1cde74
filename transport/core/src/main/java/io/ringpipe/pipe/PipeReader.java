package io.ringpipe.pipe;

import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import org.agrona.DirectBuffer;

/**
 * The reading end of a pipe. A poll that starts at a stream mark consumes only the mark and returns
 * 0. The blocking calls return empty-handed there, once, if it is an end-of-stream mark. They go on
 * past the mark of a broken stream, which {@link #brokenStreams} counts.
 *
 * <p>The parts of a batch are consumed together with its last one. If this reader dies or closes
 * before that, its successor gets the whole batch again, with every part flagged. If a handler
 * throws and this reader polls again, it goes on at the part that failed.
 */
public interface PipeReader extends Receiver {
  /** Where the writer's stream stands. */
  enum StreamState {
    /** More may come. */
    OPEN,
    /** The last thing read was the mark of {@link PipeWriter#endStream}. */
    ENDED,
    /** The stream was cut short: its writer aborted it or died, and all that it sent is read. */
    BROKEN
  }

  /** A test of a message that stays in the pipe. */
  @FunctionalInterface
  interface Probe {
    /** Tests a message. The arguments are those of {@link MessageHandler#onMessage}. */
    boolean test(DirectBuffer buffer, int offset, int length);
  }

  /** Tells whether a message is next. It consumes nothing, not even a stream mark. */
  boolean checkRead();

  /** Tests the next message and leaves it there. Returns false if no message is next. */
  boolean probe(Probe probe);

  /** Tells whether more parts of the same batch follow the message being handled or received. */
  boolean more();

  /** Returns the stream's state. On an empty pipe this asks the kernel if the writer is alive. */
  StreamState streamState();

  /**
   * Returns how many marks of broken streams this reader has passed, by any way of receiving. It
   * rises before the first message of the next stream is handled, and it makes no system call, so a
   * handler can look at it for every message.
   */
  long brokenStreams();
}
