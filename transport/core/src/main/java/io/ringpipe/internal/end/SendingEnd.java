package io.ringpipe.internal.end;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.ringpipe.Claim;
import io.ringpipe.Sender;
import io.ringpipe.internal.wait.Waiter;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Passes {@link Sender}'s calls to an end's send path. It has no state of its own. */
public interface SendingEnd extends Sender, OpenEnd, MessageSink {
  SendPath sendPath();

  @Override
  default Lifecycle lifecycle() {
    return sendPath().lifecycle();
  }

  @Override
  default void type(int type) {
    sendPath().type(type);
  }

  @Override
  default boolean trySend(DirectBuffer buffer, int offset, int length) {
    Objects.checkFromIndexSize(offset, length, buffer.capacity());
    try {
      return trySend(buffer.byteArray(), buffer.addressOffset() + offset, length);
    } finally {
      Reference.reachabilityFence(buffer);
    }
  }

  @Override
  default boolean trySend(byte[] message) {
    return trySend(message, BufferUtil.ARRAY_BASE_OFFSET, message.length);
  }

  @Override
  default boolean trySend(ByteBuffer message) {
    int position = message.position();
    int length = message.remaining();
    boolean sent =
        message.isDirect()
            ? trySend((byte[]) null, BufferUtil.address(message) + position, length)
            : trySend(
                BufferUtil.array(message),
                BufferUtil.ARRAY_BASE_OFFSET + BufferUtil.arrayOffset(message) + position,
                length);
    if (sent) {
      message.position(position + length);
    }
    return sent;
  }

  @Override
  default void send(DirectBuffer buffer, int offset, int length) throws InterruptedException {
    send(buffer, offset, length, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  default void send(byte[] message) throws InterruptedException {
    send(message, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  default void send(ByteBuffer message) throws InterruptedException {
    send(message, Waiter.FOREVER, NANOSECONDS);
  }

  @Override
  default boolean send(DirectBuffer buffer, int offset, int length, long timeout, TimeUnit unit)
      throws InterruptedException {
    SendPath path = sendPath();
    path.beginWait(unit.toNanos(timeout));
    while (!trySend(buffer, offset, length)) {
      if (!path.pause(unit.toNanos(timeout))) {
        return false;
      }
    }
    return true;
  }

  @Override
  default boolean send(byte[] message, long timeout, TimeUnit unit) throws InterruptedException {
    SendPath path = sendPath();
    path.beginWait(unit.toNanos(timeout));
    while (!trySend(message)) {
      if (!path.pause(unit.toNanos(timeout))) {
        return false;
      }
    }
    return true;
  }

  @Override
  default boolean send(ByteBuffer message, long timeout, TimeUnit unit)
      throws InterruptedException {
    SendPath path = sendPath();
    path.beginWait(unit.toNanos(timeout));
    while (!trySend(message)) {
      if (!path.pause(unit.toNanos(timeout))) {
        return false;
      }
    }
    return true;
  }

  @Override
  default @Nullable Claim tryClaim(int length) {
    return sendPath().tryClaim(this, length);
  }

  @Override
  default Claim claim(int length) throws InterruptedException {
    return Objects.requireNonNull(claim(length, Waiter.FOREVER, NANOSECONDS));
  }

  @Override
  default @Nullable Claim claim(int length, long timeout, TimeUnit unit)
      throws InterruptedException {
    SendPath path = sendPath();
    path.beginWait(unit.toNanos(timeout));
    Claim claimed;
    do {
      claimed = path.tryClaim(this, length);
    } while (claimed == null && path.pause(unit.toNanos(timeout)));
    return claimed;
  }

  @Override
  default void close() {
    sendPath().close();
  }
}
