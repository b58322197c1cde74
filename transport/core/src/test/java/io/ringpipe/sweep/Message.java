package io.ringpipe.sweep;

import io.ringpipe.Sender;
import io.ringpipe.internal.frame.Frame;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.SplittableRandom;

/** A message, and what the model knows of its fate. */
final class Message {
  static final int MIN_LENGTH = 8;
  static final int MAX_LENGTH = 64;

  enum State {
    /** No receiver may see it yet. */
    HIDDEN,
    /** A call that may publish it has begun, and has not returned or never will. */
    IN_DOUBT,
    SENT,
    /** It was refused, aborted or taken back. */
    WITHDRAWN
  }

  final int serial;
  final Sender sender;
  final byte[] bytes;
  State state = State.HIDDEN;

  /** The messages that must arrive with it, itself included. */
  List<Message> batch = List.of(this);

  boolean more;
  boolean seen;

  Message(int serial, Sender sender, int length, long imitatedChunk) {
    this.serial = serial;
    this.sender = sender;
    // Every word could pass for the header of a frame of 8 bytes in the imitated chunk.
    ByteBuffer words = ByteBuffer.allocate(MAX_LENGTH).order(ByteOrder.LITTLE_ENDIAN);
    SplittableRandom random = new SplittableRandom(serial);
    for (long type = serial; words.hasRemaining(); type = random.nextInt(1 << 16)) {
      words.putLong(Frame.tagOf(imitatedChunk) | type << 32 | 8);
    }
    bytes = new byte[length];
    words.get(0, bytes);
  }

  /** Returns the serial number that a payload claims to have, or -1. */
  static int serialOf(byte[] bytes) {
    return bytes.length < MIN_LENGTH
        ? -1
        : ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getChar(4);
  }

  @Override
  public String toString() {
    return "message " + serial + " (" + state + ")";
  }
}
