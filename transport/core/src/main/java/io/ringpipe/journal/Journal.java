package io.ringpipe.journal;

import io.ringpipe.Channel;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/**
 * A channel that keeps its messages, in a folder. Any processes append, and every reader sees every
 * message in one order. Each has a sequence number, counted from 1, a time and a checksum.
 *
 * <p>By default everything is kept, in files of up to 64 MiB, with messages of up to 1 MiB and 64
 * seats. The {@linkplain #capacity capacity} is the length of the longest file.
 */
public interface Journal extends Channel<Journal> {
  /** Describes the journal of this name in {@code $RINGPIPE_DIR}, or in the default folder. */
  static Journal named(String name) {
    return new JournalDescription(Settings.named(name));
  }

  /** Describes the journal in this folder. */
  static Journal at(Path folder) {
    return new JournalDescription(Settings.at(folder));
  }

  /** Sets how many ends can be open at once, and how many readers can have names: 2 to 4096. */
  Journal seats(int count);

  /**
   * Bounds the size of the data files, of which the oldest then go. It must allow two files; if the
   * capacity is left out, its default shrinks to an eighth of this. While a named reader that is
   * not lossy needs the oldest file, appenders find the journal full.
   */
  Journal retain(long bytes);

  /**
   * Lets a file go once all its messages are this old and no named reader needs it. Appenders see
   * to that when they open and as they send.
   */
  Journal retain(Duration age);

  /**
   * Makes each send return only once the disk holds its message. Appenders share their syncs. On a
   * memory file system, opening such an appender is an error.
   */
  Journal durable(boolean durable);

  /**
   * Lets retention overtake the named readers that this opens. It always may those with no name.
   */
  Journal lossy(boolean lossy);

  /**
   * Makes readers pass damaged records, and count them in {@link JournalReader#lostBefore}. If no
   * message follows the damage yet, they also log a warning to the logger {@code io.ringpipe}.
   */
  Journal skipDamaged(boolean skip);

  /** Makes readers start at the oldest message, which is the default. */
  Journal startAtOldest();

  /** Makes readers start with the next message to be appended. */
  Journal startAtLatest();

  /** Makes readers start at a message that is retained, or is the next to be appended. */
  Journal startAt(long sequence);

  /** Makes readers start at the first message of this time or later, or else with the next. */
  Journal startAt(Instant time);

  /** Makes readers start so many numbers before the end, or at the oldest if there are fewer. */
  Journal startAtLast(long count);

  /** Opens an appending end. */
  Appender appender();

  /** Opens an appending end that any threads may use at once. They share their syncs. */
  @Override
  Appender sharedSender();

  /**
   * Opens a processor that reads {@code input} and appends to this journal, exactly once. It goes
   * on where the last one of this name stopped; the input's start applies only if the name is new.
   * It is a named reader of the input, and takes one of this journal's places for named readers
   * too.
   *
   * <p>Release 1.1 refuses to open this journal from then on.
   *
   * @throws SeatUnavailableException if the name has a live holder
   * @throws SequenceUnavailableException if the two journals no longer fit each other, as when
   *     either was replaced, or the input has lost messages that have outputs
   * @throws io.ringpipe.UnsupportedFormatException if a process of 1.1 has this journal open
   */
  Processor processor(String name, Journal input);

  /**
   * Opens a reader that keeps no place. It needs only permission to read; without more it takes no
   * seat, and looks for new messages every millisecond where another would sleep.
   *
   * @throws SequenceUnavailableException if the message of {@link #startAt(long)} is not there
   */
  JournalReader reader();

  /**
   * Opens a reader that goes on where the last one of this name stopped. The start applies only if
   * the name is new. Its place moves when a handler returns, so after a death a message may come
   * again, {@linkplain JournalReader#redelivered flagged}.
   *
   * @throws SeatUnavailableException if the name has a live holder
   */
  JournalReader reader(String name);

  /** Lists the named readers, by name. There are none if the journal does not exist. */
  List<NamedReader> readers();

  /**
   * Moves a named reader to this description's start, as in {@code
   * journal.startAt(500).moveReader("risk")}. What it then gets counts as new, and is not flagged.
   *
   * @throws IllegalArgumentException if there is no such reader
   * @throws SeatUnavailableException if it is open
   */
  void moveReader(String name);

  /**
   * Forgets a named reader, so that retention no longer waits for it. Returns whether it existed.
   *
   * @throws SeatUnavailableException if it is open
   */
  boolean dropReader(String name);

  /**
   * Gives the journal this description's two limits of retention; one that is left out is lifted.
   * Elsewhere a limit that differs from the journal's throws {@link SettingMismatchException}.
   */
  void updateRetention();

  /**
   * Checks every record, and returns the number of messages. It stores nothing.
   *
   * @throws DamagedChannelException at the first damage, with its file and sequence number
   */
  long verify();

  /** Returns the last sequence number that was given out, or 0 if there is none or no journal. */
  long lastSequence();

  /**
   * Copies the journal as it is now into a new folder, and syncs the copy. That is a journal with
   * the same numbers, times, named readers and positions of processors. No appender is held up.
   *
   * @return the copy's last sequence number
   * @throws IllegalArgumentException if the folder holds a journal already
   */
  long backUpTo(Path folder);

  /**
   * Makes this journal a copy of a backup, and syncs it. Sizes and limits that this description
   * leaves out are the backup's. A journal that is here already goes to the folder {@code
   * set-aside} inside it.
   *
   * @return its last sequence number
   * @throws SeatUnavailableException if an end has this journal open
   */
  long restoreFrom(Path backup);

  /** Returns what {@link #repair} would do, a line for each finding. It stores nothing. */
  List<String> planRepair();

  /**
   * Makes a damaged journal whole again. Each whole message keeps its number and time, and readers
   * count the lost ones in {@link JournalReader#lostBefore}. Whatever it replaces or cannot use
   * goes to the folder {@code set-aside} inside the journal's. Release 1.1 refuses a journal with
   * lost numbers after its first message.
   *
   * @return a line for each finding, and none if nothing was wrong
   * @throws SeatUnavailableException if an end has the journal open
   */
  List<String> repair();
}
