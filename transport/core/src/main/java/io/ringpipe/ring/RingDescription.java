package io.ringpipe.ring;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractChannel;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

final class RingDescription extends AbstractChannel<Ring> implements Ring {
  private static final int SINGLE_PRODUCER_SEAT = 0;

  private final @Nullable DeadLetters deadLetters;

  RingDescription(Settings settings) {
    this(settings, null);
  }

  private RingDescription(Settings settings, @Nullable DeadLetters deadLetters) {
    super(settings);
    this.deadLetters = deadLetters;
  }

  @Override
  protected Ring with(Settings changed) {
    return new RingDescription(changed, deadLetters);
  }

  @Override
  public Format<? extends KindLayout> format() {
    return RingLayout.FORMAT;
  }

  @Override
  public Ring mode(Mode mode) {
    return with(settings.withMode(RingLayout.MODES.indexOf(mode)));
  }

  @Override
  public Ring seats(int count) {
    return with(settings.withSeats(count));
  }

  @Override
  public Ring deadLetters(Channel<?> to, int attempts) {
    Settings.requireRange("attempts", attempts, 1, Slot.MAX_REDELIVERIES);
    if (Objects.requireNonNull(to, "to").path().normalize().equals(path().normalize())) {
      throw new IllegalArgumentException(
          path() + " cannot take its own dead letters. Send them to another channel.");
    }
    return new RingDescription(settings, new DeadLetters(path(), to, attempts));
  }

  @Override
  public RingProducer producer() {
    return Opener.open(
        settings,
        RingLayout.FORMAT,
        (segment, layout) -> {
          if (layout.mode == Mode.SINGLE_PRODUCER) {
            segment.seats().takeOnly(SINGLE_PRODUCER_SEAT, Role.PRODUCER);
          } else {
            segment.seats().takeAny(0, Role.PRODUCER);
          }
          segment.file().prefault(0, layout.fileLength());
          return new ProducingEnd(segment, layout);
        });
  }

  @Override
  public RingConsumer consumer() {
    return Opener.open(
        settings,
        RingLayout.FORMAT,
        (segment, layout) -> {
          if (deadLetters != null) {
            deadLetters.requireUsableFor(segment);
          }
          segment
              .seats()
              .takeAny(
                  layout.mode == Mode.SINGLE_PRODUCER ? SINGLE_PRODUCER_SEAT + 1 : 0,
                  Role.CONSUMER);
          segment.file().prefault(0, layout.fileLength());
          return layout.leases == null
              ? new ConsumingEnd(segment, layout, deadLetters)
              : new LeasingEnd(segment, layout, layout.leases, deadLetters);
        });
  }

  @Override
  public <T> RingQueue<T> queue(Codec<T> codec) {
    Objects.requireNonNull(codec, "codec");
    return Opener.open(
        settings,
        RingLayout.FORMAT,
        (segment, layout) -> new CodecQueue<>(this, codec, segment, layout));
  }

  @Override
  public Sender sender() {
    return producer();
  }

  @Override
  public Receiver receiver() {
    return consumer();
  }
}
