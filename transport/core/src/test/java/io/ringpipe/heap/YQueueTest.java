package io.ringpipe.heap;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.NoSuchElementException;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class YQueueTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 10})
  void behavesAsADequeAcrossChunkBoundaries(int chunkSize) {
    YQueue<Integer> queue = new YQueue<>(chunkSize);
    Deque<Integer> model = new ArrayDeque<>();
    Random random = new Random(chunkSize);
    for (int step = 0; step < 10_000; step++) {
      if (model.isEmpty()) {
        assertThrows(NoSuchElementException.class, queue::front);
        assertThrows(NoSuchElementException.class, queue::back);
        assertThrows(NoSuchElementException.class, queue::pop);
        assertThrows(NoSuchElementException.class, queue::unpush);
      } else {
        assertEquals(model.getFirst(), queue.front());
        assertEquals(model.getLast(), queue.back());
      }
      if (model.isEmpty() || random.nextBoolean()) {
        queue.push(step);
        model.addLast(step);
      } else if (random.nextBoolean()) {
        assertEquals(model.removeFirst(), queue.pop());
      } else {
        assertEquals(model.removeLast(), queue.unpush());
      }
    }
  }

  @Test
  void refusesAnEmptyChunk() {
    var error = assertThrows(IllegalArgumentException.class, () -> new YQueue<String>(0));
    assertEquals("chunkSize must be from 1 to 1073741824, but is 0", error.getMessage());
  }
}
