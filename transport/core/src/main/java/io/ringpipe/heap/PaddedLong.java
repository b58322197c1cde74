package io.ringpipe.heap;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;

/** An atomic long, padded against false sharing. Accesses are volatile unless named otherwise. */
final class PaddedLong extends Padded {
  private static final VarHandle VALUE;

  static {
    try {
      VALUE = MethodHandles.lookup().findVarHandle(PaddedLong.class, "value", long.class);
    } catch (ReflectiveOperationException e) {
      throw new ExceptionInInitializerError(e);
    }
  }

  private volatile long value;

  // HotSpot lays out fields of one size in the order declared, so these follow the value.
  long q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14;

  PaddedLong(long initial) {
    value = initial;
  }

  long get() {
    return value;
  }

  void setRelease(long next) {
    VALUE.setRelease(this, next);
  }

  boolean compareAndSet(long expected, long next) {
    return VALUE.compareAndSet(this, expected, next);
  }

  /** Returns the value found, which is the expected one if the exchange took place. */
  long compareAndExchange(long expected, long next) {
    return (long) VALUE.compareAndExchange(this, expected, next);
  }

  long getAndAdd(long delta) {
    return (long) VALUE.getAndAdd(this, delta);
  }
}
