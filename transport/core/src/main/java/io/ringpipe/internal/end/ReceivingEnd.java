package io.ringpipe.internal.end;

import io.ringpipe.ControlledHandler;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.internal.wait.Waiter;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Passes {@link Receiver}'s calls to an end's poll loop. It has no state of its own. */
public interface ReceivingEnd extends Receiver, OpenEnd, MessageSource {
  PollLoop pollLoop();

  @Override
  default Lifecycle lifecycle() {
    return pollLoop().lifecycle();
  }

  @Override
  default int poll(MessageHandler handler, int limit) {
    return pollLoop().pollBySteps(handler, limit);
  }

  @Override
  default int controlledPoll(ControlledHandler handler, int limit) {
    return pollLoop().controlledPoll(handler, limit);
  }

  @Override
  default void consumeDeferred() {
    pollLoop().consumeDeferred();
  }

  @Override
  default int receive(MessageHandler handler, int limit) throws InterruptedException {
    return pollLoop().receive(this, handler, limit, Waiter.FOREVER);
  }

  @Override
  default int receive(MessageHandler handler, int limit, long timeout, TimeUnit unit)
      throws InterruptedException {
    return pollLoop().receive(this, handler, limit, unit.toNanos(timeout));
  }

  @Override
  default byte @Nullable [] receive() throws InterruptedException {
    return pollLoop().receiveCopy(this, Waiter.FOREVER);
  }

  @Override
  default byte @Nullable [] receive(long timeout, TimeUnit unit) throws InterruptedException {
    return pollLoop().receiveCopy(this, unit.toNanos(timeout));
  }

  @Override
  default boolean await(long timeout, TimeUnit unit) throws InterruptedException {
    return pollLoop().await(unit.toNanos(timeout));
  }

  @Override
  default void close() {
    pollLoop().close();
  }
}
