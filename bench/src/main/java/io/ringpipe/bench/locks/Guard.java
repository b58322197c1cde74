package io.ringpipe.bench.locks;

/** What keeps two JVMs' additions apart. */
enum Guard {
  NONE("unguarded"),
  MUTEX("shared mutex"),
  SPIN_LOCK("shared spin lock"),
  COUNTER("shared counter"),
  FILE_LOCK("FileChannel.lock");

  final String label;

  Guard(String label) {
    this.label = label;
  }
}
