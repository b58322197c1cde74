package io.ringpipe.journal;

/** What a description states for its readers alone. */
record ReaderOptions(Start start, boolean lossy, boolean skipsDamage) {
  static final ReaderOptions DEFAULT = new ReaderOptions(Start.OLDEST, false, false);
}
