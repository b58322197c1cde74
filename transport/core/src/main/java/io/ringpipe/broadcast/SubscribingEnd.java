package io.ringpipe.broadcast;

import io.ringpipe.internal.end.ReceivingEnd;

/** Answers what both kinds of subscriber answer alike, from their subscription. It has no state. */
interface SubscribingEnd extends Subscriber, ReceivingEnd {
  Subscription subscription();

  @Override
  default void leave() {
    // Handling a message changes nothing in the file.
  }

  @Override
  default void endPoll() {
    subscription().recordProgress();
  }

  @Override
  default int countWaiting(int most) {
    return subscription().cursor().countWaiting(most);
  }

  @Override
  default int lastLength() {
    return subscription().cursor().length();
  }

  @Override
  default int type() {
    return subscription().cursor().type();
  }

  @Override
  default long sequence() {
    return subscription().sequence();
  }

  @Override
  default boolean redelivered() {
    return subscription().isRedelivery();
  }

  @Override
  default long progress() {
    return subscription().expected();
  }

  @Override
  default boolean hasReceived() {
    return subscription().hasReceived();
  }
}
