package io.ringpipe.internal.end;

import io.ringpipe.MessageHandler;
import io.ringpipe.internal.frame.FrameCursor;

/**
 * A receiving end that reads frames in place: a pipe's reader, or a lossless subscriber. Each has
 * its own fast path for plain messages, so that the compiler fits it to that kind's handlers. This
 * joins it to the steps that cover every other frame.
 */
public interface FrameReceiver extends ReceivingEnd {
  FrameCursor cursor();

  /** Tells whether plain messages may take the fast path, which every step leaves. */
  boolean isOnFastPath();

  /** Returns to the fast path, unless the steps have left work that only they can finish. */
  void tryResumeFastPath();

  /**
   * Delivers plain messages, from the one with this committed header on. It leaves the fast path at
   * any other frame.
   */
  int deliverFast(MessageHandler handler, int limit, long firstHeader);

  /** Moves to the next chunk. */
  void followLink();

  /** Goes on with a poll that has delivered so many messages, and returns its whole count. */
  default int deliverRest(MessageHandler handler, int limit, int delivered) {
    FrameCursor cursor = cursor();
    int count = delivered;
    while (count < limit && !lifecycle().isClosed()) {
      long word = cursor.peek();
      if (!cursor.isCommitted(word)) {
        break;
      }
      if (isOnFastPath()) {
        count += deliverFast(handler, limit - count, word);
        // It has caught up. To chase the sender would keep ReadPacer from ever pausing.
        if (isOnFastPath()) {
          break;
        }
        continue;
      }
      if (cursor.isLink(word)) {
        followLink();
      } else if (deliverNext(handler, 1)) {
        count++;
      } else {
        break;
      }
      tryResumeFastPath();
    }
    return count;
  }
}
