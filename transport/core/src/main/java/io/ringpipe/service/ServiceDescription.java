package io.ringpipe.service;

import io.ringpipe.Waiting;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import java.util.Objects;
import java.util.function.Supplier;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

final class ServiceDescription extends AbstractDescription<Service> implements Service {
  private final int retries;
  private final @Nullable Integer maxCalls;

  ServiceDescription(Settings settings, int retries) {
    this(settings, retries, null);
  }

  private ServiceDescription(Settings settings, int retries, @Nullable Integer maxCalls) {
    super(settings);
    this.maxCalls = maxCalls;
    this.retries = retries;
  }

  @Override
  protected Service with(Settings changed) {
    return new ServiceDescription(changed, retries, maxCalls);
  }

  @Override
  public Format<ServiceLayout> format() {
    return ServiceLayout.format(maxCalls);
  }

  @Override
  public Service maxMessageSize(int bytes) {
    return with(settings.withMaxMessageSize(bytes));
  }

  @Override
  public Service maxCallsInFlight(int calls) {
    ServiceLayout.requireCallsInFlight(calls);
    return new ServiceDescription(settings, retries, calls);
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
    return new ServiceDescription(settings, times, maxCalls);
  }

  @Override
  public Server server() {
    return Opener.open(
        settings,
        format(),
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
        format(),
        (segment, layout) -> {
          segment.seats().takeAny(0, Role.CLIENT);
          return new CallingEnd(new Lane(segment, layout, retries));
        });
  }
}
