package io.ringpipe.internal.journal.storage;

import io.ringpipe.Channel;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Kind;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.file.Shape;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.kind.Measurement;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.seat.Segment;
import java.util.Optional;
import java.util.function.LongConsumer;

/**
 * A journal is a folder: numbered {@linkplain DataFile data files}, and a control file with the
 * usual header and seats. The words that change often are all in the control file, which is seldom
 * synced, so that no store has to wait for the disk.
 *
 * <pre>
 * header, seats
 * 256 bytes      the words of {@link Control}
 * 256 per seat   the slots of {@link NamedReaders}
 * </pre>
 *
 * The capacity is the length of the longest data file.
 *
 * @param retention what a new journal keeps
 */
public record JournalLayout(Shape shape, RetentionLimits retention) implements KindLayout {
  public static final int WORDS_LENGTH = 256;
  public static final int SLOT_LENGTH = 256;

  public static final long DEFAULT_CAPACITY = 64 << 20;
  public static final int DEFAULT_MAX_MESSAGE_SIZE = 1 << 20;
  public static final int DEFAULT_SEATS = 64;
  public static final int SMALLEST_CAPACITY = 4096;
  public static final int FIRST_FILE_LENGTH = 1 << 20;

  /** Retention removes whole files, so by default it gets this many to work with. */
  private static final int FILES_RETAINED = 8;

  public static Format<JournalLayout> format(RetentionLimits retention) {
    return new Format<>() {
      @Override
      public Kind kind() {
        return Kind.JOURNAL;
      }

      @Override
      public boolean isFolder() {
        return true;
      }

      @Override
      public Shape shapeFor(Settings settings) {
        long share = retention.bytes() == 0 ? DEFAULT_CAPACITY : retention.bytes() / FILES_RETAINED;
        long capacity =
            Math.max(SMALLEST_CAPACITY, Math.min(DEFAULT_CAPACITY, share & -SMALLEST_CAPACITY));
        long room = settings.capacityOr(capacity);
        int longest = (int) Math.max(1, Math.min(DEFAULT_MAX_MESSAGE_SIZE, room / 4));
        Shape shape = settings.channelShape(Kind.JOURNAL, capacity, longest, DEFAULT_SEATS);
        retention.requireTwoFilesOf(shape.capacity(), true);
        return shape;
      }

      @Override
      public JournalLayout layout(Shape shape) {
        Settings.requireRange(
            "capacity", shape.capacity(), SMALLEST_CAPACITY, Channel.MAX_CAPACITY);
        Settings.requireChannelSizes(shape);
        Settings.requireRange("mode", shape.mode(), 0, 0);
        return new JournalLayout(shape, retention);
      }
    };
  }

  @Override
  public int fileLength() {
    return slotOffset(shape.seats());
  }

  int slotOffset(int slot) {
    return shape.bodyOffset() + WORDS_LENGTH + slot * SLOT_LENGTH;
  }

  /** Each file is twice as long as the last, up to the capacity, so a small journal stays small. */
  public int dataFileLength(int index) {
    long first = Math.max(FIRST_FILE_LENGTH, 2L * shape.maxMessageSize());
    return (int) Math.min(shape.capacity(), first << Math.min(index, 30)) & -Long.BYTES;
  }

  /** Returns the room that a batch's messages may take, which every file has. */
  public int batchRoom() {
    return dataFileLength(0) / 2 + Records.roomFor(Long.BYTES);
  }

  /** Returns the bytes in a range of data files, both ends included. */
  public long dataBytes(int first, int last) {
    int longest = dataFileLength(Integer.MAX_VALUE);
    long bytes = 0;
    int index = first;
    for (; index <= last && dataFileLength(index) < longest; index++) {
      bytes += dataFileLength(index);
    }
    return bytes + Math.max(0, last - index + 1L) * longest;
  }

  @Override
  public void initialise(Memory memory, Settings settings) {
    Control.initialise(memory, this);
  }

  @Override
  public Measurement measure(Segment view) {
    return JournalStatus.measure(view, this);
  }

  @Override
  public long unread(Measurement measured) {
    return measured.depth();
  }

  @Override
  public Optional<String> otherContents(Measurement measured) {
    return measured.readers().isEmpty() ? Optional.empty() : Optional.of("named readers");
  }

  @Override
  public boolean isStore() {
    return true;
  }

  @Override
  public long verify(Segment view, LongConsumer progress) {
    return Verifier.verify(view, this, progress);
  }
}
