package io.ringpipe.sync;

import io.ringpipe.internal.memory.Memory;
import io.ringpipe.testing.Environments;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.function.Function;

enum LockKind {
  MUTEX,
  SPIN_LOCK;

  RobustLock open(Path path) {
    return open(path, Memory::new);
  }

  RobustLock open(Path path, Function<ByteBuffer, Memory> memory) {
    return this == MUTEX
        ? Environments.withMemory(memory, SharedMutex.at(path)).open()
        : Environments.withMemory(memory, SharedSpinLock.at(path)).open();
  }
}
