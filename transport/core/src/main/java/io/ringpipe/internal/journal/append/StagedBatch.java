package io.ringpipe.internal.journal.append;

import io.ringpipe.MessageTooLargeException;
import io.ringpipe.internal.journal.storage.Control;
import io.ringpipe.internal.journal.storage.Records;
import org.agrona.ExpandableArrayBuffer;
import org.agrona.UnsafeApi;
import org.jspecify.annotations.Nullable;

/** Collects a batch in the form that its records will have, so that one claim can take it all. */
public final class StagedBatch {
  /** In place of a message's time: it gets that of the claim. */
  public static final long TIME_OF_CLAIM = Long.MIN_VALUE;

  final ExpandableArrayBuffer records = new ExpandableArrayBuffer();
  private final Control control;
  private final int maxMessageSize;
  private final int mostRoom;
  private int room;

  public StagedBatch(Control control) {
    this.control = control;
    maxMessageSize = control.layout.shape().maxMessageSize();
    mostRoom = control.layout.batchRoom();
  }

  /** Returns the bytes that the messages take in a file. */
  public int room() {
    return room;
  }

  public void clear() {
    room = 0;
  }

  /** Takes back the messages that were added since the batch had this room. */
  public void cutTo(int earlierRoom) {
    room = earlierRoom;
  }

  /** Adds a message from an array, or from an address if the array is null. */
  public void add(int type, long time, byte @Nullable [] array, long source, int length) {
    if (length > maxMessageSize || Records.roomFor(length) > mostRoom - room) {
      throw tooLarge(length);
    }
    int start = room;
    records.checkLimit(start + Records.roomFor(length));
    records.putLong(start + Records.LENGTH_OFFSET, Records.lengthAndType(length, type));
    records.putLong(start + Records.TIME_OFFSET, time);
    UnsafeApi.copyMemory(
        array,
        source,
        records.byteArray(),
        records.addressOffset() + start + Records.PAYLOAD_OFFSET,
        length);
    room += Records.roomFor(length);
  }

  private MessageTooLargeException tooLarge(int length) {
    return new MessageTooLargeException(
        length > maxMessageSize
            ? "A message of %d bytes is too long for %s, whose maxMessageSize is %d. Create the journal with a larger maxMessageSize."
                .formatted(length, control.folder(), maxMessageSize)
            : "A batch of more than %d bytes, with 24 for each message, is too large for %s. Send fewer messages at once, or create the journal with a larger maxMessageSize and capacity."
                .formatted(mostRoom, control.folder()));
  }
}
