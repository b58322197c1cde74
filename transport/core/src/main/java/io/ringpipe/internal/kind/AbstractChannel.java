package io.ringpipe.internal.kind;

import io.ringpipe.Channel;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.internal.end.SendingEnd;
import io.ringpipe.internal.end.SharedSender;
import io.ringpipe.internal.file.Settings;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.agrona.concurrent.IdleStrategy;

/** What the descriptions of all channels share. */
public abstract class AbstractChannel<C extends Channel<C>> extends AbstractDescription<C>
    implements Channel<C> {
  protected AbstractChannel(Settings settings) {
    super(settings);
  }

  @Override
  public final C capacity(long bytes) {
    return with(settings.withCapacity(bytes));
  }

  @Override
  public final C maxMessageSize(int bytes) {
    return with(settings.withMaxMessageSize(bytes));
  }

  @Override
  public final C waiting(Waiting waiting) {
    return with(settings.withWaiting(waiting, null));
  }

  @Override
  public final C waiting(Supplier<? extends IdleStrategy> strategies) {
    return with(
        settings.withWaiting(Waiting.SPIN, Objects.requireNonNull(strategies, "strategies")));
  }

  @Override
  public Sender sharedSender() {
    return share((SendingEnd) sender(), SharedSender::new);
  }

  /** Wraps a sending end, and closes it if that fails. */
  protected static <E extends Sender, S> S share(E sender, Function<E, S> wrapper) {
    try {
      return wrapper.apply(sender);
    } catch (RuntimeException idleStrategyFailed) {
      sender.close();
      throw idleStrategyFailed;
    }
  }

  @Override
  public final C failOnPeerLoss(boolean fail) {
    return with(settings.withFailOnPeerLoss(fail));
  }
}
