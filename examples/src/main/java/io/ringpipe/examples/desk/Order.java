package io.ringpipe.examples.desk;

import org.agrona.DirectBuffer;
import org.agrona.MutableDirectBuffer;

/** An order's layout. Each says which of its tick's orders it is, so that a loss shows. */
final class Order {
  static final int LENGTH = 16;

  private static final int LEG_OFFSET = 8;
  private static final int LEGS_OFFSET = 12;

  private Order() {}

  static void encode(MutableDirectBuffer order, long tick, int leg, int legs) {
    order.putLong(0, tick);
    order.putInt(LEG_OFFSET, leg);
    order.putInt(LEGS_OFFSET, legs);
  }

  static long tick(DirectBuffer buffer, int offset) {
    return buffer.getLong(offset);
  }

  static int leg(DirectBuffer buffer, int offset) {
    return buffer.getInt(offset + LEG_OFFSET);
  }

  static int legs(DirectBuffer buffer, int offset) {
    return buffer.getInt(offset + LEGS_OFFSET);
  }
}
