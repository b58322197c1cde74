package io.ringpipe.internal.kind;

import io.ringpipe.Description;
import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.Format;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.seat.Opener;
import java.nio.file.Path;

/** What all descriptions share. */
public abstract class AbstractDescription<D extends Description<D>> implements Description<D> {
  protected final Settings settings;

  protected AbstractDescription(Settings settings) {
    this.settings = settings;
  }

  /** Returns a description like this one, with other settings. */
  protected abstract D with(Settings changed);

  /** Returns the kind's format, which is how packages above reach its layout. */
  public abstract Format<? extends KindLayout> format();

  /** Returns a description whose ends take their time and memory from elsewhere. */
  public final D in(Environment environment) {
    return with(settings.withEnvironment(environment));
  }

  @Override
  public final Path path() {
    return settings.path();
  }

  @Override
  public final D group(String group) {
    return with(settings.withGroup(group));
  }

  @Override
  public final D label(String label) {
    return with(settings.withLabel(label));
  }

  @Override
  public void create() {
    Opener.openOrCreate(settings, format()).close();
  }

  @Override
  public final String toString() {
    return format().kind() + " " + path();
  }
}
