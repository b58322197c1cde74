package io.ringpipe.interop;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteBuffer;
import java.util.Arrays;

/**
 * The messages of an exchange, which party.cpp and party.py make too. A message starts with its id,
 * which decides its type, its length and every other byte.
 */
final class Messages {
  static final int MAX_LENGTH = 600;

  /** Set in a request's id to give the id of its reply. */
  static final long REPLY = 1L << 62;

  private Messages() {}

  /** Senders are numbered from 1 in the order of their start, and so are each one's messages. */
  static long id(int sender, long number) {
    return (long) sender << 32 | number;
  }

  static int senderOf(long id) {
    return (int) (id >>> 32);
  }

  static int numberOf(long id) {
    return (int) id;
  }

  static int typeOf(long id) {
    return (int) (id % 251);
  }

  static byte[] make(long id) {
    byte[] message = new byte[Long.BYTES + (int) (id % 593 * 37 % 593)];
    for (int i = Long.BYTES; i < message.length; i++) {
      message[i] = (byte) (id % 251 + i);
    }
    ByteBuffer.wrap(message).order(LITTLE_ENDIAN).putLong(id);
    return message;
  }

  /** Returns the id of a whole message, and throws for any other. */
  static long check(byte[] message) {
    long id = ByteBuffer.wrap(message).order(LITTLE_ENDIAN).getLong();
    if (!Arrays.equals(message, make(id))) {
      throw new AssertionError("Message " + Long.toHexString(id) + " is torn");
    }
    return id;
  }
}
