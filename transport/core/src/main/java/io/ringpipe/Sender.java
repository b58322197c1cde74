package io.ringpipe;

import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The sending end of a channel. A message whose send has returned survives the death of any
 * process, but not a reboot.
 *
 * <p>A message longer than {@link #maxMessageSize} throws {@link MessageTooLargeException}. A send
 * that races with {@link #close} throws {@link EndClosedException}, and the message may or may not
 * have gone. A time-out of zero or less tries once.
 */
public interface Sender extends End {
  /** The highest value that {@link #type} takes. */
  int MAX_TYPE = 0xffff;

  /** Sets the id, from 0 (the default) to {@link #MAX_TYPE}, that all later messages carry. */
  void type(int type);

  /** Sends a message, or returns false if the channel is full. */
  boolean trySend(DirectBuffer buffer, int offset, int length);

  /** Sends a message, or returns false if the channel is full. */
  boolean trySend(byte[] message);

  /** Sends the remaining bytes and moves past them, or returns false if the channel is full. */
  boolean trySend(ByteBuffer message);

  /** Sends a message, waiting for room. */
  void send(DirectBuffer buffer, int offset, int length) throws InterruptedException;

  /** Sends a message, waiting for room. */
  void send(byte[] message) throws InterruptedException;

  /** Sends the remaining bytes and moves past them, waiting for room. */
  void send(ByteBuffer message) throws InterruptedException;

  /** Sends a message, or returns false if no room comes in time. */
  boolean send(DirectBuffer buffer, int offset, int length, long timeout, TimeUnit unit)
      throws InterruptedException;

  /** Sends a message, or returns false if no room comes in time. */
  boolean send(byte[] message, long timeout, TimeUnit unit) throws InterruptedException;

  /** Sends the remaining bytes and moves past them, or returns false if no room comes in time. */
  boolean send(ByteBuffer message, long timeout, TimeUnit unit) throws InterruptedException;

  /** Claims room for a message, or returns null if the channel is full. */
  @Nullable Claim tryClaim(int length);

  /** Claims room for a message, waiting for it. */
  Claim claim(int length) throws InterruptedException;

  /** Claims room for a message, or returns null if none comes in time. */
  @Nullable Claim claim(int length, long timeout, TimeUnit unit) throws InterruptedException;
}
