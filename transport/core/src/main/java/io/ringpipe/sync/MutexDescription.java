package io.ringpipe.sync;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.kind.KindLayout;
import io.ringpipe.internal.seat.Opener;

final class MutexDescription extends AbstractDescription<SharedMutex> implements SharedMutex {
  MutexDescription(Settings settings) {
    super(settings);
  }

  @Override
  protected SharedMutex with(Settings changed) {
    return new MutexDescription(changed);
  }

  @Override
  public Format<? extends KindLayout> format() {
    return SyncLayout.MUTEX;
  }

  @Override
  public RobustMutex open() {
    return Opener.open(settings, SyncLayout.MUTEX, MutexEnd::new);
  }

  @Override
  public SharedMutex seats(int count) {
    return with(settings.withSeats(count));
  }

  @Override
  public SharedMutex capacity(long bytes) {
    return with(settings.withCapacity(bytes));
  }

  @Override
  public SharedMutex conditions(int count) {
    Settings.requireRange("conditions", count, 1, SyncLayout.MAX_CONDITIONS);
    return with(settings.withMode(count));
  }
}
