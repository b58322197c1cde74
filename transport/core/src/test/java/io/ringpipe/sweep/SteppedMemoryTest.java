package io.ringpipe.sweep;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.internal.memory.Memory;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import org.junit.jupiter.api.Test;

class SteppedMemoryTest {
  @Test
  void noAccessorEscapesTheSweep() throws NoSuchMethodException {
    for (Method method : Memory.class.getDeclaredMethods()) {
      if (method.getModifiers() == Modifier.PUBLIC) {
        Method stepped =
            SteppedMemory.class.getMethod(method.getName(), method.getParameterTypes());
        assertEquals(SteppedMemory.class, stepped.getDeclaringClass(), method.getName());
      }
    }
  }
}
