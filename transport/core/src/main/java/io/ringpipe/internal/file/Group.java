package io.ringpipe.internal.file;

import java.util.Objects;

/** A group of users that a file is shared with. */
public record Group(String name, boolean mayWrite) {
  public Group {
    Objects.requireNonNull(name, "group");
  }

  @Override
  public String toString() {
    return name;
  }
}
