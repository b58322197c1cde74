package io.ringpipe.internal.ring.storage;

import io.ringpipe.RingpipeException;
import io.ringpipe.internal.seat.Segment;

/** Checks what a slot says of its message. Consumers come here for all but a short payload. */
public final class SlotReader {
  private final Segment segment;
  private final RingLayout layout;
  private final int maxMessageSize;

  /** The longest payload that a slot of this ring can hold itself. */
  public final int longestInline;

  public SlotReader(Segment segment, RingLayout layout) {
    this.segment = segment;
    this.layout = layout;
    maxMessageSize = segment.shape().maxMessageSize();
    longestInline = Math.min(maxMessageSize, Slot.INLINE_LENGTH);
  }

  /** Returns where a message's payload is, after checking that its length fits there. */
  public int payloadOffset(long index, long details) {
    boolean inAnnex = Slot.isInAnnex(details);
    int longest = inAnnex ? maxMessageSize : longestInline;
    if (Slot.length(details) > longest) {
      throw tooLong(segment, "message " + index, details, longest);
    }
    return inAnnex && maxMessageSize > Slot.INLINE_LENGTH
        ? layout.annexOffset(index)
        : layout.slotOffset(index) + Slot.PAYLOAD_OFFSET;
  }

  /** Returns the error for details, in a slot or a lease, whose length is over the limit. */
  public static RingpipeException tooLong(Segment segment, String what, long details, int longest) {
    return segment.damaged(
        what
            + " has length "
            + Slot.length(details)
            + ", where at most "
            + longest
            + " was expected");
  }

  /** Throws unless a stamp that does not commit its message skips it. */
  public void requireSkipped(long index, long stamp) {
    if (stamp != Slot.skipped(index)) {
      throw segment.damaged(
          "the slot of message " + index + " bears the stamp of message " + Slot.indexOf(stamp));
    }
  }
}
