package io.ringpipe.segment;

import java.nio.ByteBuffer;
import java.util.function.Function;
import java.util.function.LongSupplier;

/** Lets tests in other packages replace the memory and the clock, and find the doorbells. */
public final class Hooks {
  public static final int DATA_DOORBELL_OFFSET = Header.DATA_DOORBELL_OFFSET;
  public static final int SPACE_DOORBELL_OFFSET = Header.SPACE_DOORBELL_OFFSET;

  private Hooks() {}

  public static void install(Function<ByteBuffer, Memory> memory, LongSupplier nanoTime) {
    Memory.factory = memory;
    Clock.current =
        new Clock() {
          @Override
          long read() {
            return nanoTime.getAsLong();
          }
        };
  }

  public static void makePatrolDue(AbstractEnd end) {
    end.patrol.makeDue();
  }

  public static void uninstall() {
    Memory.factory = Memory::new;
    Clock.current = new Clock();
  }
}
