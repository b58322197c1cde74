package io.ringpipe.sync;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Opener;

final class CounterDescription extends AbstractDescription<SharedCounter> implements SharedCounter {
  CounterDescription(Settings settings) {
    super(settings);
  }

  @Override
  protected SharedCounter with(Settings changed) {
    return new CounterDescription(changed);
  }

  @Override
  public Format<? extends KindLayout> format() {
    return SyncLayout.COUNTER;
  }

  @Override
  public AtomicCounter open() {
    return Opener.open(settings, SyncLayout.COUNTER, CounterEnd::new);
  }

  @Override
  public SharedCounter seats(int count) {
    return with(settings.withSeats(count));
  }
}
