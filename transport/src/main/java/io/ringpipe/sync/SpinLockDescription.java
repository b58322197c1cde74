package io.ringpipe.sync;

import io.ringpipe.segment.AbstractDescription;
import io.ringpipe.segment.Format;
import io.ringpipe.segment.Opener;
import io.ringpipe.segment.Settings;

final class SpinLockDescription extends AbstractDescription<SharedSpinLock>
    implements SharedSpinLock {
  SpinLockDescription(Settings settings) {
    super(settings);
  }

  @Override
  protected SharedSpinLock with(Settings changed) {
    return new SpinLockDescription(changed);
  }

  @Override
  public Format<?> format() {
    return SyncLayout.SPIN_LOCK;
  }

  @Override
  public RobustLock open() {
    return Opener.open(settings, SyncLayout.SPIN_LOCK, SpinLockEnd::new);
  }

  @Override
  public SharedSpinLock seats(int count) {
    return with(settings.withSeats(count));
  }

  @Override
  public SharedSpinLock capacity(long bytes) {
    return with(settings.withCapacity(bytes));
  }
}
