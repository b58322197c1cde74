package io.ringpipe.sync;

import java.nio.file.Path;

enum LockKind {
  MUTEX,
  SPIN_LOCK;

  RobustLock open(Path path) {
    return this == MUTEX ? SharedMutex.at(path).open() : SharedSpinLock.at(path).open();
  }
}
