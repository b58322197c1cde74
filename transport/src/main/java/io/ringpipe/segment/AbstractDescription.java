package io.ringpipe.segment;

import io.ringpipe.Description;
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
  public abstract Format<?> format();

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
  public final void create() {
    Opener.openOrCreate(settings, format()).close();
  }

  @Override
  public final String toString() {
    return format().kind() + " " + path();
  }
}
