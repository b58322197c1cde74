package io.ringpipe.internal.kind;

import io.ringpipe.Receiver;

/** The description of a store that can be read through a view. */
public interface Viewable {
  /** Opens a reader that takes no seat and stores nothing, even if it may. */
  Receiver readOnlyReader();
}
