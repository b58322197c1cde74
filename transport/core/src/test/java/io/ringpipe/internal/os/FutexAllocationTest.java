package io.ringpipe.internal.os;

import static org.junit.jupiter.api.Assumptions.assumeFalse;

import com.sun.management.ThreadMXBean;
import io.ringpipe.testing.Await;
import java.lang.management.ManagementFactory;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("contract")
class FutexAllocationTest {
  @Test
  void futexCallsAllocateNothing() {
    assumeFalse(Os.PORTABLE);
    NativeBuffer word = NativeBuffer.ofLongs(1);
    Futex futex = new Futex();
    FutexGroup group = new FutexGroup(1);
    // The word differs, so each wait returns at once, with an errno.
    group.set(0, word.address(), 1);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    Await.until(
        "ten thousand calls of each kind allocate nothing",
        () -> {
          long before = threads.getCurrentThreadAllocatedBytes();
          for (int i = 0; i < 10_000; i++) {
            futex.await(word.address(), 1, 1);
            Futex.wake(word.address(), 1);
            group.await(1);
          }
          return threads.getCurrentThreadAllocatedBytes() == before;
        });
  }
}
