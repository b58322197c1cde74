package io.ringpipe.testing;

import io.ringpipe.Description;
import io.ringpipe.internal.file.Disk;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.memory.Memory;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.time.Duration;
import java.util.function.Function;

/** Gives a description's ends a clock or memory of a test's own. */
public final class Environments {
  private Environments() {}

  @SuppressWarnings("unchecked") // A description's copies are of its own type.
  public static <D extends Description<?>> D in(Environment environment, D description) {
    return (D) ((AbstractDescription<?>) description).in(environment);
  }

  public static <D extends Description<?>> D withDisk(Disk disk, D description) {
    Environment system = Environment.SYSTEM;
    return in(
        new Environment(system.clock(), system.memory(), system.wallClock(), disk), description);
  }

  public static <D extends Description<?>> D withClockAhead(Duration offset, D description) {
    Environment system = Environment.SYSTEM;
    return in(
        new Environment(
            system.clock(),
            system.memory(),
            Clock.offset(system.wallClock(), offset),
            system.disk()),
        description);
  }

  public static <D extends Description<?>> D withMemory(
      Function<ByteBuffer, Memory> memory, D description) {
    return in(new Environment(Environment.SYSTEM.clock(), memory), description);
  }
}
