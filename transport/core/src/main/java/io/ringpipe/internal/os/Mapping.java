package io.ringpipe.internal.os;

import java.io.IOException;
import java.lang.ref.Reference;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Set;
import org.agrona.BufferUtil;
import org.agrona.UnsafeApi;

/** A file's bytes, mapped through a channel that is closed again at once. */
record Mapping(ByteBuffer bytes, long fileLength) {
  static Mapping of(Path path, boolean writable) throws IOException {
    Set<StandardOpenOption> options =
        writable
            ? Set.of(StandardOpenOption.READ, StandardOpenOption.WRITE)
            : Set.of(StandardOpenOption.READ);
    FileChannel.MapMode mode =
        writable ? FileChannel.MapMode.READ_WRITE : FileChannel.MapMode.READ_ONLY;
    boolean interrupted = false;
    try {
      while (true) {
        // An interrupt closes a FileChannel, so it is held back and then passed on.
        interrupted |= Thread.interrupted();
        try (FileChannel channel = FileChannel.open(path, options)) {
          long length = channel.size();
          long mapped = Math.min(length, Integer.MAX_VALUE);
          ClosedMappings.OF_PROCESS.makeRoomFor(mapped);
          return new Mapping(channel.map(mode, 0, mapped), length);
        } catch (ClosedByInterruptException e) {
          interrupted = true;
        }
      }
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  /** Loads a byte of each page in a range. On a tmpfs that maps the page for stores too. */
  void touch(int offset, int length) {
    long address = BufferUtil.address(bytes) + offset;
    try {
      for (long step = 0; step < length; step += UnsafeApi.pageSize()) {
        UnsafeApi.getByteVolatile(null, address + step);
      }
    } finally {
      Reference.reachabilityFence(bytes);
    }
  }
}
