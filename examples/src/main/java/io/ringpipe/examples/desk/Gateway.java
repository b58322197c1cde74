package io.ringpipe.examples.desk;

import io.ringpipe.MessageHandler;
import org.agrona.DirectBuffer;

/** Checks that the orders of tick 1, 2, 3 and so on come once each, and in order. */
final class Gateway implements MessageHandler {
  private long orders;
  private long lost;
  private long doubled;

  // The order that is due next, and how many its tick has.
  private long tick = 1;
  private int leg;
  private int legs;

  @Override
  public void onMessage(DirectBuffer buffer, int offset, int length) {
    long itsTick = Order.tick(buffer, offset);
    int itsLeg = Order.leg(buffer, offset);
    orders++;
    if (itsTick < tick || (itsTick == tick && itsLeg < leg)) {
      doubled++;
      return;
    }
    passTicksBefore(itsTick);
    lost += itsLeg - leg;
    leg = itsLeg + 1;
    legs = Order.legs(buffer, offset);
    if (leg == legs) {
      tick++;
      leg = 0;
    }
  }

  /** Counts what is missing before a tick. One that has no order at all has lost at least one. */
  void passTicksBefore(long later) {
    if (later > tick) {
      lost += later - tick + (leg > 0 ? legs - leg - 1 : 0);
      tick = later;
      leg = 0;
    }
  }

  long ticksAnswered() {
    return tick - 1;
  }

  long orders() {
    return orders;
  }

  long lost() {
    return lost;
  }

  long doubled() {
    return doubled;
  }
}
