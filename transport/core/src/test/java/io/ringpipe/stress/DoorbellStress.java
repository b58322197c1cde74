package io.ringpipe.stress;

import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE_INTERESTING;
import static org.openjdk.jcstress.annotations.Expect.FORBIDDEN;

import io.ringpipe.Waiting;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.internal.wait.Doorbell;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.util.concurrent.atomic.AtomicInteger;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.ZZZ_Result;
import org.openjdk.jcstress.infra.results.ZZ_Result;

/**
 * The sleep handshake. Ends time every sleep, which would hide a lost wake-up, so most of these
 * race the doorbell itself.
 */
public final class DoorbellStress {
  private DoorbellStress() {}

  /** A doorbell and a word of data, on cache lines of their own in a mapped file. */
  static final class Door {
    private static final int LENGTH = 128;

    /** More than jcstress keeps at once. */
    private static final int COUNT = 1 << 16;

    private static final Memory MEMORY = map();
    private static final AtomicInteger NEXT = new AtomicInteger();

    private final int dataOffset = (NEXT.getAndIncrement() & (COUNT - 1)) * LENGTH;
    final Doorbell bell = new Doorbell(MEMORY, dataOffset + LENGTH / 2);

    Door() {
      MEMORY.putLong(dataOffset, 0);
      MEMORY.putLong(dataOffset + LENGTH / 2, 0);
    }

    private static Memory map() {
      try (FileChannel file = FileChannel.open(Fixtures.newPath(), CREATE_NEW, READ, WRITE)) {
        return new Memory(file.map(FileChannel.MapMode.READ_WRITE, 0, (long) COUNT * LENGTH)) {};
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    boolean publishAndRing() {
      MEMORY.putLongRelease(dataOffset, 1);
      return bell.ring();
    }

    boolean hasData() {
      return MEMORY.getLongAcquire(dataOffset) != 0;
    }
  }

  /** Results: the ringer found a sleeper; the sleeper saw the data; its sleep would be refused. */
  @JCStressTest
  @Outcome(id = "false, true, false", expect = ACCEPTABLE, desc = "The data came first")
  @Outcome(id = "true, .*, true", expect = ACCEPTABLE, desc = "Woken")
  @Outcome(
      id = "false, false, false",
      expect = ACCEPTABLE_INTERESTING,
      desc = "Late: the ringer has no fence, which is why the first sleep is short")
  @Outcome(expect = FORBIDDEN, desc = "The ringer and the doorbell disagree")
  @State
  public static class SleepRacesRing {
    private final Door door = new Door();
    private int raised;

    @Actor
    public void ringer(ZZZ_Result result) {
      result.r1 = door.publishAndRing();
    }

    @Actor
    public void sleeper(ZZZ_Result result) {
      raised = door.bell.raise();
      result.r2 = door.hasData();
    }

    @Arbiter
    public void afterwards(ZZZ_Result result) {
      result.r3 = door.bell.word() != raised;
    }
  }

  /**
   * One end is asleep, and another raises the doorbell again. Results: the second found a new
   * epoch; it saw the data; the first's sleep would be refused.
   */
  @JCStressTest
  @Outcome(id = "false, .*, true", expect = ACCEPTABLE, desc = "Both are woken")
  @Outcome(id = "true, true, true", expect = ACCEPTABLE, desc = "The second came after the ring")
  @Outcome(id = "true, false, .*", expect = FORBIDDEN, desc = "The ring overtook its data")
  @Outcome(expect = FORBIDDEN, desc = "The second sleeper hid the wake-up from the first")
  @State
  public static class SecondSleeper {
    private final Door door = new Door();
    private final int first = door.bell.raise();

    @Actor
    public void ringer() {
      door.publishAndRing();
    }

    @Actor
    public void sleeper(ZZZ_Result result) {
      result.r1 = door.bell.raise() != first;
      result.r2 = door.hasData();
    }

    @Arbiter
    public void afterwards(ZZZ_Result result) {
      result.r3 = door.bell.word() != first;
    }
  }

  /** Real ends that sleep at once, for data and for room. Results: each call got through. */
  @JCStressTest
  @Outcome(id = "true, true", expect = ACCEPTABLE, desc = "Neither stayed asleep")
  @Outcome(expect = FORBIDDEN, desc = "Slept through a message, or through room for one")
  @State
  public static class EndsWakeEachOther {
    private static final Pipe PIPE =
        Pipe.at(Fixtures.newPath()).capacity(128).maxMessageSize(64).waiting(Waiting.SLEEP);
    private static final PipeWriter WRITER = PIPE.writer();
    private static final PipeReader READER = PIPE.reader();

    @Actor
    public void writer(ZZ_Result result) {
      try {
        result.r1 = WRITER.send(new byte[64], 10, SECONDS);
      } catch (InterruptedException e) {
        throw new AssertionError(e);
      }
    }

    @Actor
    public void reader(ZZ_Result result) {
      try {
        result.r2 = READER.receive(10, SECONDS) != null;
      } catch (InterruptedException e) {
        throw new AssertionError(e);
      }
    }
  }
}
