package io.ringpipe.internal.file;

import io.ringpipe.internal.memory.Memory;
import java.nio.ByteBuffer;
import java.time.Clock;
import java.util.function.Function;
import org.agrona.concurrent.NanoClock;
import org.agrona.concurrent.SystemNanoClock;

/**
 * Where an end gets its time, memory and disk. Tests pass in their own, to replay a schedule
 * exactly.
 *
 * @param clock monotonic time
 * @param memory wraps the mapping of each file that is opened
 * @param wallClock the time of day, which may step either way
 */
public record Environment(
    NanoClock clock, Function<ByteBuffer, Memory> memory, Clock wallClock, Disk disk) {
  public static final Environment SYSTEM = new Environment(SystemNanoClock.INSTANCE, Memory::new);

  public Environment(NanoClock clock, Function<ByteBuffer, Memory> memory) {
    this(clock, memory, Clock.systemUTC(), Disk.SYSTEM);
  }
}
