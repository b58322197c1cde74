package io.ringpipe.sync;

import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.AbstractDescription;
import io.ringpipe.internal.seat.Opener;
import org.jspecify.annotations.Nullable;

final class MutexDescription extends AbstractDescription<SharedMutex> implements SharedMutex {
  private final @Nullable Integer conditions;

  MutexDescription(Settings settings) {
    this(settings, null);
  }

  private MutexDescription(Settings settings, @Nullable Integer conditions) {
    super(settings);
    this.conditions = conditions;
  }

  @Override
  protected SharedMutex with(Settings changed) {
    return new MutexDescription(changed, conditions);
  }

  @Override
  public Format<SyncLayout> format() {
    return SyncLayout.mutex(conditions);
  }

  @Override
  public RobustMutex open() {
    return Opener.open(settings, format(), MutexEnd::new);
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
    return new MutexDescription(settings, count);
  }
}
