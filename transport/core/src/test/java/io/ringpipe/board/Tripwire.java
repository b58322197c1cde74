package io.ringpipe.board;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.testing.Environments;
import java.nio.ByteBuffer;

/** Runs a test's code in the middle of one end's calls. A copy is made in two halves. */
final class Tripwire {
  volatile Runnable afterStore = () -> {};
  volatile Runnable inMidCopy = () -> {};

  /** Describes a board whose ends trip this wire with their accesses. */
  Board on(Board board) {
    return Environments.withMemory(Wired::new, board);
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
