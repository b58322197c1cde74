package io.ringpipe.service;

import io.ringpipe.Waiting;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import java.util.Objects;
import java.util.function.Supplier;
import org.agrona.concurrent.IdleStrategy;

final class ServiceDescription extends AbstractDescription<Service> implements Service {
  private final int retries;

  ServiceDescription(Settings settings, int retries) {
    super(settings);
    this.retries = retries;
  }

  @Override
  protected Service with(Settings changed) {
    return new ServiceDescription(changed, retries);
  }

  @Override
  public Format<? extends KindLayout> format() {
    return ServiceLayout.FORMAT;
  }

  @Override
  public Service maxMessageSize(int bytes) {
    return with(settings.withMaxMessageSize(bytes));
  }

  @Override
  public Service maxCallsInFlight(int calls) {
    ServiceLayout.requireCallsInFlight(calls);
    return with(settings.withMode(calls));
  }

  @Override
  public Service seats(int count) {
    return with(settings.withSeats(count));
  }

  @Override
  public Service waiting(Waiting waiting) {
    return with(settings.withWaiting(waiting, null));
  }

  @Override
  public Service waiting(Supplier<? extends IdleStrategy> strategies) {
    return with(
        settings.withWaiting(Waiting.SPIN, Objects.requireNonNull(strategies, "strategies")));
  }

  @Override
  public Service retries(int times) {
    Settings.requireRange("retries", times, 0, Integer.MAX_VALUE);
    return new ServiceDescription(settings, times);
  }

  @Override
  public Server server() {
    return Opener.open(
        settings,
        ServiceLayout.FORMAT,
        (segment, layout) -> {
          segment.seats().takeAny(0, Role.SERVER);
          new ServiceRecovery(segment, layout).succeedServer();
          return new ServingEnd(segment, layout);
        });
  }

  @Override
  public Client client() {
    return Opener.open(
        settings,
        ServiceLayout.FORMAT,
        (segment, layout) -> {
          segment.seats().takeAny(0, Role.CLIENT);
          return new CallingEnd(new Lane(segment, layout, retries));
        });
  }
}
