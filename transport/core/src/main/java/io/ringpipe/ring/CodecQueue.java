package io.ringpipe.ring;

import io.ringpipe.internal.ring.queue.QueueView;
import io.ringpipe.internal.ring.storage.RingLayout;
import io.ringpipe.internal.seat.Segment;
import java.util.Objects;
import org.agrona.DirectBuffer;

/** A ring's queue view, whose values a {@link Codec} turns into messages and back. */
final class CodecQueue<T> extends QueueView<T> implements RingQueue<T> {
  private final Codec<T> codec;

  CodecQueue(Ring ring, Codec<T> codec, Segment anchor, RingLayout layout) {
    super(ring, anchor, layout);
    this.codec = codec;
  }

  @Override
  protected Copy encode(T value, Copy copy) {
    copy.length = codec.encode(Objects.requireNonNull(value, "A queue holds no null"), copy.bytes);
    return copy;
  }

  @Override
  protected T decode(DirectBuffer buffer, int offset, int length) {
    try {
      return Objects.requireNonNull(codec.decode(buffer, offset, length), "decoded value");
    } catch (RuntimeException e) {
      throw new UndecodableMessageException(
          "A message of "
              + length
              + " bytes on "
              + anchor.path()
              + " cannot be decoded ("
              + e
              + "). It was taken out of the ring. Use one codec for all who share it.",
          Codecs.BYTES.decode(buffer, offset, length),
          e);
    }
  }
}
