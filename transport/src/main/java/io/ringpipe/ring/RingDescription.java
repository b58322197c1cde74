package io.ringpipe.ring;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.segment.AbstractChannel;
import io.ringpipe.segment.Format;
import io.ringpipe.segment.Opener;
import io.ringpipe.segment.Role;
import io.ringpipe.segment.Settings;
import java.util.Objects;

final class RingDescription extends AbstractChannel<Ring> implements Ring {
  private static final int SINGLE_PRODUCER_SEAT = 0;

  RingDescription(Settings settings) {
    super(settings);
  }

  @Override
  protected Ring with(Settings changed) {
    return new RingDescription(changed);
  }

  @Override
  public Format<?> format() {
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
          return new ProducingEnd(segment, layout);
        });
  }

  @Override
  public RingConsumer consumer() {
    return Opener.open(
        settings,
        RingLayout.FORMAT,
        (segment, layout) -> {
          segment
              .seats()
              .takeAny(
                  layout.mode == Mode.SINGLE_PRODUCER ? SINGLE_PRODUCER_SEAT + 1 : 0,
                  Role.CONSUMER);
          return new ConsumingEnd(segment, layout);
        });
  }

  @Override
  public <T> RingQueue<T> queue(Codec<T> codec) {
    Objects.requireNonNull(codec, "codec");
    return new CodecQueue<>(this, codec, Opener.openOrCreate(settings, RingLayout.FORMAT));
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
