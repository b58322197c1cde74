package io.ringpipe.broadcast;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractChannel;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Role;
import io.ringpipe.internal.seat.Segment;

final class BroadcastDescription extends AbstractChannel<Broadcast> implements Broadcast {
  private final boolean lossy;
  private final long start;

  BroadcastDescription(Settings settings) {
    this(settings, false, Joiner.NEXT);
  }

  private BroadcastDescription(Settings settings, boolean lossy, long start) {
    super(settings);
    this.lossy = lossy;
    this.start = start;
  }

  @Override
  protected Broadcast with(Settings changed) {
    return new BroadcastDescription(changed, lossy, start);
  }

  @Override
  public Format<? extends KindLayout> format() {
    return BroadcastLayout.FORMAT;
  }

  @Override
  public Broadcast seats(int count) {
    return with(settings.withSeats(count));
  }

  @Override
  public Broadcast lossyOnly(boolean only) {
    return with(settings.withMode(only ? BroadcastLayout.LOSSY_ONLY : 0));
  }

  @Override
  public Broadcast lossy(boolean lossy) {
    return new BroadcastDescription(settings, lossy, start);
  }

  @Override
  public Broadcast startAtOldest() {
    return new BroadcastDescription(settings, lossy, Joiner.OLDEST);
  }

  @Override
  public Broadcast startAt(long sequence) {
    Settings.requireRange("sequence", sequence, 1, Long.MAX_VALUE);
    return new BroadcastDescription(settings, lossy, sequence);
  }

  @Override
  public Publisher publisher() {
    return Opener.open(
        settings,
        BroadcastLayout.FORMAT,
        (segment, layout) -> {
          segment.seats().takeOnly(BroadcastLayout.PUBLISHER_SEAT, Role.PUBLISHER);
          return new PublishingEnd(segment, layout);
        });
  }

  @Override
  public Subscriber subscriber() {
    return Opener.open(settings, BroadcastLayout.FORMAT, this::subscribe);
  }

  private Subscriber subscribe(Segment segment, BroadcastLayout layout) {
    if (!lossy && layout.shape().mode() == BroadcastLayout.LOSSY_ONLY) {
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
