package io.ringpipe;

import java.util.function.Supplier;
import org.agrona.concurrent.IdleStrategy;

/**
 * The description of a pipe, ring, broadcast or journal.
 *
 * @param <C> the kind of channel
 */
public interface Channel<C extends Channel<C>> extends Description<C> {
  /** The largest capacity: 1 GiB. */
  long MAX_CAPACITY = 1L << 30;

  /** The largest value of {@link #maxMessageSize}: 256 MiB. */
  int MAX_MESSAGE_SIZE = 1 << 28;

  /**
   * Sets the room for messages, in bytes. It must hold at least two of the longest. If {@link
   * #maxMessageSize} is left out, its default shrinks to fit.
   */
  C capacity(long bytes);

  /** Sets the longest message. If {@link #capacity} is left out, its default grows to fit. */
  C maxMessageSize(int bytes);

  /** Sets how the ends wait. Each end may choose for itself. */
  C waiting(Waiting waiting);

  /** Makes each end wait with an idle strategy of its own, taken from the supplier. */
  C waiting(Supplier<? extends IdleStrategy> strategies);

  /**
   * Makes a blocked call throw {@link PeerLostException} once the other side has had ends and all
   * of them have left or died. A receiver drains the channel first. By default the call goes on
   * waiting for a new peer.
   */
  C failOnPeerLoss(boolean fail);

  /** Opens a sending end, for code that serves any kind of channel. */
  Sender sender();

  /**
   * Opens a sending end that any threads, virtual ones too, may use at once. It takes one seat, and
   * keeps each thread's messages in order. {@link Sender#type} applies to the calling thread's
   * messages. While one thread has a claim open, the others find the channel full.
   */
  Sender sharedSender();

  /** Opens a receiving end, for code that serves any kind of channel. */
  Receiver receiver();
}
