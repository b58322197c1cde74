package io.ringpipe.sync;

import io.ringpipe.segment.AbstractDescription;
import io.ringpipe.segment.Format;
import io.ringpipe.segment.Opener;
import io.ringpipe.segment.Settings;

final class CounterDescription extends AbstractDescription<SharedCounter> implements SharedCounter {
  CounterDescription(Settings settings) {
    super(settings);
  }

  @Override
  protected SharedCounter with(Settings changed) {
    return new CounterDescription(changed);
  }

  @Override
  public Format<?> format() {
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
