package io.ringpipe.broadcast;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractChannel;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;
import org.jspecify.annotations.Nullable;

final class BroadcastDescription extends AbstractChannel<Broadcast> implements Broadcast {
  private final @Nullable Boolean lossyOnly;
  private final boolean lossy;
  private final long start;

  BroadcastDescription(Settings settings) {
    this(settings, null, false, Joiner.NEXT);
  }

  private BroadcastDescription(
      Settings settings, @Nullable Boolean lossyOnly, boolean lossy, long start) {
    super(settings);
    this.lossyOnly = lossyOnly;
    this.lossy = lossy;
    this.start = start;
  }

  @Override
  protected Broadcast with(Settings changed) {
    return new BroadcastDescription(changed, lossyOnly, lossy, start);
  }

  @Override
  public Format<BroadcastLayout> format() {
    return BroadcastLayout.format(lossyOnly);
  }

  @Override
  public Broadcast seats(int count) {
    return with(settings.withSeats(count));
  }

  @Override
  public Broadcast lossyOnly(boolean only) {
    return new BroadcastDescription(settings, only, lossy, start);
  }

  @Override
  public Broadcast lossy(boolean lossy) {
    return new BroadcastDescription(settings, lossyOnly, lossy, start);
  }

  @Override
  public Broadcast startAtOldest() {
    return new BroadcastDescription(settings, lossyOnly, lossy, Joiner.OLDEST);
  }

  @Override
  public Broadcast startAt(long sequence) {
    Settings.requireRange("sequence", sequence, 1, Long.MAX_VALUE);
    return new BroadcastDescription(settings, lossyOnly, lossy, sequence);
  }

  @Override
  public Publisher publisher() {
    return Opener.open(
        settings,
        format(),
        (segment, layout) -> {
          segment.seats().takeOnly(BroadcastLayout.PUBLISHER_SEAT, Role.PUBLISHER);
          return new PublishingEnd(segment, layout);
        });
  }

  @Override
  public Subscriber subscriber() {
    return Opener.open(settings, format(), this::subscribe);
  }

  private Subscriber subscribe(Segment segment, BroadcastLayout layout) {
    if (!lossy && layout.isLossyOnly()) {
      throw new SettingMismatchException(
          path()
              + " takes only lossy subscribers, but a lossless one was asked for. Subscribe as lossy.");
    }
    segment.seats().takeAny(BroadcastLayout.FIRST_SUBSCRIBER_SEAT, Role.SUBSCRIBER);
    segment.file().prefault(0, layout.fileLength());
    Joiner.Place place = new Joiner(segment, layout, !lossy).find(start);
    return lossy
        ? new LossySubscriber(segment, layout, place)
        : new LosslessSubscriber(segment, layout, place);
  }

  @Override
  public Sender sender() {
    return publisher();
  }

  @Override
  public Receiver receiver() {
    return subscriber();
  }
}
