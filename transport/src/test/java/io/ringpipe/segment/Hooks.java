package io.ringpipe.segment;

import java.nio.ByteBuffer;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/** Lets tests in other packages replace the memory and the clock, and name the common words. */
public final class Hooks {
  public static final IntPredicate DATA_DOORBELL = offset -> offset == Header.DATA_DOORBELL_OFFSET;
  public static final IntPredicate SPACE_DOORBELL =
      offset -> offset == Header.SPACE_DOORBELL_OFFSET;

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

  public static void uninstall() {
    Memory.factory = Memory::new;
    Clock.current = new Clock();
  }

  public static IntPredicate holderOf(int seat) {
    return offset -> offset == Header.LENGTH + seat * Seats.SEAT_LENGTH;
  }

  public static IntPredicate anySlowWord(Shape shape) {
    return offset ->
        IntStream.range(0, shape.seats()).anyMatch(seat -> offset == Seats.slowWordOffset(seat));
  }

  public static IntPredicate anyFastWord(Shape shape) {
    return offset ->
        IntStream.range(0, shape.seats()).anyMatch(seat -> offset == Seats.fastWordOffset(seat));
  }
}
