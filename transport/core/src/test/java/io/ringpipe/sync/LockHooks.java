package io.ringpipe.sync;

/** Lets tests in other packages end a lock's end whatever state it is in. */
public final class LockHooks {
  private LockHooks() {}

  /** Closes an end, and drops its file even if the close fails or must wait for an owner. */
  public static void tearDown(RobustLock lock) {
    try {
      lock.close();
    } finally {
      ((LockEnd) lock).protocol().lifecycle.exit();
    }
  }
}
