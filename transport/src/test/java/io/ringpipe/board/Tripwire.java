package io.ringpipe.board;

import io.ringpipe.segment.Memory;
import java.lang.reflect.Field;
import java.nio.ByteBuffer;
import java.util.function.Function;
import java.util.function.Supplier;

/** Runs a test's code in the middle of one end's calls. A copy is made in two halves. */
final class Tripwire {
  volatile Runnable afterStore = () -> {};
  volatile Runnable inMidCopy = () -> {};

  /** Opens an end whose accesses trip this wire. */
  <E> E open(Supplier<E> opener) throws ReflectiveOperationException {
    Field factory = Memory.class.getDeclaredField("factory");
    factory.setAccessible(true);
    Object usual = factory.get(null);
    factory.set(null, (Function<ByteBuffer, Memory>) Wired::new);
    try {
      return opener.get();
    } finally {
      factory.set(null, usual);
    }
  }

  /** Runs the action in the middle of the next copy only. */
  void inMidCopyOnce(Runnable action) {
    inMidCopy =
        () -> {
          inMidCopy = () -> {};
          action.run();
        };
  }

  private final class Wired extends Memory {
    Wired(ByteBuffer mapping) {
      super(mapping);
    }

    @Override
    public void putLong(int offset, long value) {
      super.putLong(offset, value);
      afterStore.run();
    }

    @Override
    public void putLongRelease(int offset, long value) {
      super.putLongRelease(offset, value);
      afterStore.run();
    }

    @Override
    public void copyIn(int offset, byte[] array, long source, int length) {
      int half = length / 2;
      super.copyIn(offset, array, source, half);
      afterStore.run();
      inMidCopy.run();
      super.copyIn(offset + half, array, source + half, length - half);
      afterStore.run();
    }

    @Override
    public void copyOut(int offset, byte[] array, long target, int length) {
      int half = length / 2;
      super.copyOut(offset, array, target, half);
      inMidCopy.run();
      super.copyOut(offset + half, array, target + half, length - half);
    }
  }
}
