package io.ringpipe.bridge;

import io.aeron.Image;
import io.aeron.logbuffer.FragmentHandler;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;

/** A connection's unread bytes, joined from its frames, since a record may span many. */
final class ReceivedBytes {
  /** The frames to read at a time from a stream of records. */
  static final int FRAME_LIMIT = 32;

  private static final int MAX_FRAME_BYTES = 1 << 16;

  /** Where frames come from: an Aeron image, unless a test supplies them. */
  interface Frames {
    int poll(FragmentHandler handler, int limit);
  }

  private final Frames frames;
  private final int longestFrame;
  private final ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();
  private int head;
  private int tail;
  private final FragmentHandler appender =
      (buffer, offset, length, header) -> {
        bytes.putBytes(tail, buffer, offset, length);
        tail += length;
      };

  ReceivedBytes(Image image) {
    this(image::poll, image.mtuLength());
  }

  ReceivedBytes(Frames frames, int longestFrame) {
    this.frames = frames;
    this.longestFrame = Math.min(MAX_FRAME_BYTES, longestFrame);
  }

  DirectBuffer buffer() {
    return bytes;
  }

  /** Returns where the unread bytes start in the buffer. Reading frames changes it. */
  int offset() {
    return head;
  }

  int length() {
    return tail - head;
  }

  void skip(int length) {
    head += length;
  }

  /** Appends the frames that have arrived, up to a limit, and returns their number. */
  int readFrames(int limit) {
    if (head > 0) {
      System.arraycopy(bytes.byteArray(), head, bytes.byteArray(), 0, tail - head);
      tail -= head;
      head = 0;
    }
    // Grown here, since Aeron's poll would swallow a failure and skip the frame.
    bytes.checkLimit(tail + limit * longestFrame);
    return frames.poll(appender, limit);
  }
}
