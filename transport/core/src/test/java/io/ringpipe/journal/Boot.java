package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.sequences;
import static io.ringpipe.testing.Entries.values;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Entries.Entry;
import io.ringpipe.testing.Environments;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * A machine's life up to a power loss. It checks what the last loss left, and then works at random.
 * The power fails at a random store or sync, which may be one of the recovery's.
 */
final class Boot {
  /** What the journal's users know. */
  static final class History {
    /** The messages in the order of their claims, so that an index is a sequence number less 1. */
    final List<Long> values = new ArrayList<>();

    int synced;
    long consumed;
    long handed;

    History copy() {
      History copy = new History();
      copy.values.addAll(values);
      copy.synced = synced;
      copy.consumed = consumed;
      copy.handed = handed;
      return copy;
    }
  }

  private static final int OPERATIONS = 60;

  private final SplittableRandom random;
  private final History history;
  private final Path image;
  private final boolean retains;

  /** Whether the second appender syncs each send. It would wait for a claim, so none is made. */
  private final boolean durable;

  private final VolatileDisk disk;
  private final Journal journal;
  private int stepsLeft;
  private History atPowerLoss;
  private Claim claim;
  private long claimed;

  Boot(
      Path folder,
      Path image,
      History history,
      boolean retains,
      VolatileDisk.Sync ignored,
      SplittableRandom random) {
    this.random = random;
    this.history = history;
    this.image = image;
    this.retains = retains;
    durable = random.nextInt(5) == 0;
    stepsLeft = 1 + random.nextInt(new int[] {15, 60, 1500, 1500, 1500}[random.nextInt(5)]);
    disk = new VolatileDisk(folder, folder.toString(), ignored, this::step);
    Journal described = Entries.small(folder).seats(4);
    Environment system = Environment.SYSTEM;
    journal =
        Environments.in(
            new Environment(system.clock(), WatchedMemory::new, system.wallClock(), disk),
            retains ? described.retain(3 * 4096) : described);
  }

  private final class WatchedMemory extends Memory {
    WatchedMemory(ByteBuffer mapping) {
      super(mapping);
    }

    @Override
    public void putLong(int offset, long value) {
      super.putLong(offset, value);
      step();
    }

    @Override
    public void putLongRelease(int offset, long value) {
      super.putLongRelease(offset, value);
      step();
    }

    @Override
    public boolean compareAndSetLong(int offset, long expected, long value) {
      boolean swapped = super.compareAndSetLong(offset, expected, value);
      step();
      return swapped;
    }

    @Override
    public long getAndSetLong(int offset, long value) {
      long previous = super.getAndSetLong(offset, value);
      step();
      return previous;
    }
  }

  private void step() {
    if (atPowerLoss != null) {
      return;
    }
    if (--stepsLeft == 0) {
      losePower();
    } else if (random.nextInt(24) == 0) {
      disk.observe();
    }
  }

  private void losePower() {
    atPowerLoss = history.copy();
    try {
      disk.loseInto(image, random);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns what was known when the power failed. */
  History run() throws Exception {
    long foreseen = FolderObject.isAt(journal.path()) ? journal.verify() : 0;
    try (disk;
        Appender first = journal.appender();
        Appender second = journal.durable(durable).appender()) {
      checkSurvivors(foreseen);
      JournalReader reader = journal.reader("risk");
      try {
        for (int i = 0; i < OPERATIONS && atPowerLoss == null; i++) {
          reader = work(first, second, reader);
        }
        if (atPowerLoss == null) {
          losePower();
        }
      } finally {
        reader.close();
      }
    }
    return atPowerLoss;
  }

  private void checkSurvivors(long foreseen) {
    List<Entry> found = replay(journal);
    Status status = Status.at(journal.path()).orElseThrow();
    int last = (int) status.sent();
    int first = last + 1 - found.size();
    assertTrue(
        last >= history.synced,
        "Only " + last + " of " + history.synced + " synced messages are left");
    assertTrue(
        first <= (retains ? history.consumed + 1 : 1),
        "The messages before " + first + " are gone");
    assertEquals(range(first, last), sequences(found));
    assertEquals(history.values.subList(first - 1, last), values(found));
    assertEquals(found.size(), foreseen, "A look before the recovery found other messages");
    history.values.subList(last, history.values.size()).clear();
    history.synced = last;
    history.consumed = Math.min(history.consumed, last);
    history.handed = Math.min(history.handed, last);
  }

  private JournalReader work(Appender first, Appender second, JournalReader reader) {
    switch (random.nextInt(12)) {
      case 0 -> syncUnlessClaimed(random.nextBoolean() ? first : second);
      case 1, 2 -> toggleClaim(first);
      case 3, 4, 5 -> read(reader);
      case 6 -> {
        reader.close();
        return journal.reader("risk");
      }
      default -> {
        for (int count = 1 + random.nextInt(12); count > 0; count--) {
          boolean byFirst = claim == null && random.nextBoolean();
          if (send(byFirst ? first : second) && durable && !byFirst) {
            history.synced = history.values.size();
          }
        }
      }
    }
    return reader;
  }

  private boolean send(Appender appender) {
    long value = random.nextLong();
    history.values.add(value);
    boolean sent = appender.trySend(message(value));
    if (!sent) {
      history.values.remove(value);
    }
    return sent;
  }

  private void syncUnlessClaimed(Appender appender) {
    if (claim == null) {
      appender.sync();
      history.synced = history.values.size();
    }
  }

  private void toggleClaim(Appender appender) {
    if (claim == null) {
      claimed = random.nextLong();
      claim = durable ? null : appender.tryClaim(200);
      if (claim != null) {
        history.values.add(claimed);
      }
      return;
    }
    if (random.nextInt(4) == 0) {
      history.values.remove(claimed);
      claim.close();
    } else {
      claim.buffer().putBytes(0, message(claimed));
      claim.commit(message(claimed).length);
    }
    claim = null;
  }

  private void read(JournalReader reader) {
    reader.poll(
        (buffer, offset, length) -> {
          Entry entry = Entries.entry(reader, buffer, offset, length);
          assertEquals(history.values.get((int) entry.sequence() - 1), entry.value());
          assertEquals(0, entry.lostBefore());
          assertTrue(
              entry.sequence() <= history.consumed + 1, "The named reader skipped to " + entry);
          assertTrue(
              entry.redelivered() || entry.sequence() > history.handed, "Not flagged: " + entry);
          history.handed = Math.max(history.handed, entry.sequence());
          history.consumed = Math.max(history.consumed, entry.sequence());
        },
        1 + random.nextInt(40));
  }
}
