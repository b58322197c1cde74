package io.ringpipe.heap;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class YPipeTest {
  private final YPipe<String> pipe = new YPipe<>(2);

  @Test
  void itemsAreInvisibleUntilFlushed() {
    pipe.write("a", false);
    assertNull(pipe.read());
    pipe.flush();
    assertEquals("a", pipe.read());
  }

  @Test
  void incompleteItemsWaitForTheirLastPart() {
    pipe.write("whole", false);
    pipe.write("head", true);
    pipe.flush();
    assertEquals("whole", pipe.read());
    assertNull(pipe.read());
    pipe.write("tail", false);
    pipe.flush();
    assertEquals("head", pipe.read());
    assertEquals("tail", pipe.read());
  }

  @Test
  void unwriteTakesBackOnlyIncompleteItems() {
    assertNull(pipe.unwrite());
    pipe.write("whole", false);
    pipe.write("b", true);
    pipe.write("c", true);
    assertEquals("c", pipe.unwrite());
    assertEquals("b", pipe.unwrite());
    assertNull(pipe.unwrite());
    pipe.offer("d");
    assertEquals("whole", pipe.read());
    assertEquals("d", pipe.read());
    assertNull(pipe.read());
  }

  @Test
  void flushReportsEachSleepOnce() {
    pipe.write("a", false);
    assertTrue(pipe.flush(), "a reader that has not looked is awake");
    assertEquals("a", pipe.read());
    pipe.write("b", false);
    assertTrue(pipe.flush(), "taking the last item is not going to sleep");
    assertEquals("b", pipe.read());

    assertFalse(pipe.checkRead());
    assertFalse(pipe.checkRead());
    assertTrue(pipe.flush(), "with nothing to flush there is no reason to wake");
    pipe.write("c", false);
    assertFalse(pipe.flush());
    pipe.write("d", false);
    assertTrue(pipe.flush());
    assertEquals("c", pipe.read());
    assertEquals("d", pipe.read());
  }

  @Test
  void probeLeavesTheItem() {
    assertFalse(pipe.probe(item -> true));
    pipe.offer("a");
    assertTrue(pipe.probe("a"::equals));
    assertFalse(pipe.probe("b"::equals));
    assertEquals("a", pipe.read());
  }

  @Test
  void noWakeUpIsLostInAPingPong() throws Exception {
    BlockingYPipe<Integer> out = new BlockingYPipe<>();
    BlockingYPipe<Integer> back = new BlockingYPipe<>();
    int rounds = 3_000;
    Worker<Integer> echo = new Worker<>(() -> bounce(out, back, rounds));
    Worker<Integer> caller = new Worker<>(() -> bounce(back, out, rounds));
    back.offer(0);
    assertEquals(2 * rounds - 1, caller.result());
    assertEquals(2 * rounds, echo.result());
  }

  private static int bounce(YPipe<Integer> from, YPipe<Integer> to, int rounds) throws Exception {
    int hops = 0;
    for (int round = 0; round < rounds; round++) {
      hops = from.take() + 1;
      to.put(hops);
    }
    return hops;
  }
}
