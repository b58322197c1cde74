package io.ringpipe.sync;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Opener;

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
  public Format<? extends KindLayout> format() {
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
