package io.ringpipe.bridge;

import static java.nio.ByteOrder.BIG_ENDIAN;

import io.aeron.ExclusivePublication;
import org.agrona.DirectBuffer;
import org.agrona.ExpandableArrayBuffer;

/** The {@link Records} of all that a bridge out has deferred, kept for sending again. */
final class Backlog {
  /** One message or batch may go beyond it. */
  private static final int WINDOW_BYTES = 1 << 20;

  private final ExpandableArrayBuffer bytes = new ExpandableArrayBuffer();

  /** The position of the first byte. The other fields are offsets from there. */
  private long start;

  private int confirmed;
  private int sent;
  private int everSent;

  /** The records from {@code confirmed} to here may or may not have arrived. */
  private int inDoubt;

  private int end;

  boolean isFull() {
    return end >= WINDOW_BYTES;
  }

  void addMessage(int kind, int type, long place, DirectBuffer buffer, int offset, int length) {
    Records.putHeader(bytes, end, length, kind, type, place);
    bytes.putBytes(end + Records.HEADER_LENGTH, buffer, offset, length);
    end += Records.HEADER_LENGTH + length;
  }

  void addSignal(int kind, long place) {
    Records.putHeader(bytes, end, 0, kind, 0, place);
    end += Records.HEADER_LENGTH;
  }

  void addGap(long lost, long lastLost) {
    Records.putHeader(bytes, end, Long.BYTES, Records.GAP, 0, lastLost);
    bytes.putLong(end + Records.HEADER_LENGTH, lost, BIG_ENDIAN);
    end += Records.HEADER_LENGTH + Long.BYTES;
  }

  /** Offers as much as Aeron takes, and returns the number of frames. */
  int sendTo(ExclusivePublication publication) {
    int frames = 0;
    while (sent < end) {
      int length = Math.min(end - sent, publication.maxPayloadLength());
      if (publication.offer(bytes, sent, length) < 0) {
        break;
      }
      sent += length;
      everSent = Math.max(everSent, sent);
      inDoubt = Math.max(inDoubt, sent);
      frames++;
    }
    return frames;
  }

  long confirmedPosition() {
    return start + confirmed;
  }

  /** Notes that the records before a position have arrived. Returns false if it is out of range. */
  boolean confirm(long position) {
    if (position < start + confirmed || position > start + everSent) {
      return false;
    }
    confirmed = (int) (position - start);
    return true;
  }

  /** Empties the backlog if all of it is confirmed, and tells whether it is empty. */
  boolean clearIfConfirmed() {
    if (confirmed < end) {
      return false;
    }
    start += end;
    confirmed = 0;
    sent = 0;
    everSent = 0;
    inDoubt = 0;
    end = 0;
    return true;
  }

  void rewind() {
    sent = confirmed;
  }

  /** Notes that nothing beyond the last confirmation has arrived. */
  void markUnconfirmedAsNotArrived() {
    inDoubt = confirmed;
  }

  /** Counts the messages and marks that were sent, and may or may not have arrived. */
  long countUnconfirmed() {
    long count = 0;
    for (int at = confirmed;
        at < inDoubt;
        at += Records.HEADER_LENGTH + Records.length(bytes, at)) {
      if (Records.kind(bytes, at) <= Records.WRITER_DIED) {
        count++;
      }
    }
    return count;
  }
}
