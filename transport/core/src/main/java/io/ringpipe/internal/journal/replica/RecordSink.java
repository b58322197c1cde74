package io.ringpipe.internal.journal.replica;

import io.ringpipe.Sender;
import org.agrona.DirectBuffer;

/** Takes a journal's records in order, to make an exact copy: its messages and its notes. */
public interface RecordSink {
  /** A note's type is this plus its own, so that no message has it. */
  int NOTE_TYPES = Sender.MAX_TYPE + 1;

  /**
   * Takes one record, or returns false to be offered it again later.
   *
   * @param sequence the number of this message, or of the next one after a note's start
   * @param time the time that a message shows, or a note's amount
   */
  boolean accept(int type, long sequence, long time, DirectBuffer buffer, int offset, int length);
}
