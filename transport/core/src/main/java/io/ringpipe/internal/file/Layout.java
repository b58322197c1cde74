package io.ringpipe.internal.file;

import io.ringpipe.internal.memory.Memory;

/** Where things are in the body of one file. */
public interface Layout {
  /** The distance between words that different ends write: two cache lines, fetched as a pair. */
  int WORD_SPACING = 128;

  Shape shape();

  int fileLength();

  /** Returns the header's feature bits, which make a release that lacks them refuse the file. */
  default long requiredFeatures() {
    return 0;
  }

  /** Returns how much of the file is backed with memory at creation. */
  default int initiallyReserved(Settings settings) {
    return fileLength();
  }

  /** Writes whatever a new body holds other than zeros. */
  default void initialise(Memory memory, Settings settings) {}
}
