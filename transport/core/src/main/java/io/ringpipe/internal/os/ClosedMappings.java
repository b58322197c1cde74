package io.ringpipe.internal.os;

import java.lang.ref.PhantomReference;
import java.lang.ref.Reference;
import java.lang.ref.ReferenceQueue;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;

/**
 * Keeps closed mappings from using up the process's address space or its count of mappings. Only
 * the collector can tell that no thread will touch one again, and it goes by the heap alone. So
 * this asks for a collection when they crowd the process, as the JDK does for direct buffers.
 * Waiting for a mapping to fail would be too late: the JVM aborts if one of its own does.
 */
final class ClosedMappings {
  /** A quarter of the default vm.max_map_count. */
  private static final int MAX_COUNT = 16_000;

  /** Less than this is not worth a look at the limit. */
  private static final long NEGLIGIBLE_BYTES = 16 << 20;

  /** The resource is the process's, so the account is too. */
  static final ClosedMappings OF_PROCESS = new ClosedMappings();

  private final ReferenceQueue<ByteBuffer> collected = new ReferenceQueue<>();
  private final Map<Reference<ByteBuffer>, Integer> lengths = new HashMap<>();
  private long bytes;

  private ClosedMappings() {}

  synchronized void add(ByteBuffer mapping) {
    lengths.put(new PhantomReference<>(mapping, collected), mapping.capacity());
    bytes += mapping.capacity();
  }

  /** Runs before each new mapping. */
  synchronized void makeRoomFor(long length) {
    for (Reference<?> gone = collected.poll(); gone != null; gone = collected.poll()) {
      Integer freed = lengths.remove(gone);
      bytes -= freed == null ? 0 : freed;
    }
    if (lengths.size() > MAX_COUNT || (bytes > NEGLIGIBLE_BYTES && bytes > spareBytes() - length)) {
      // Those that survive are still held by the program, and must not cause one collection after
      // another.
      lengths.clear();
      bytes = 0;
      System.gc();
    }
  }

  private static long spareBytes() {
    long limit = ProcessLimits.addressSpace();
    return limit == ProcessLimits.NONE ? limit : limit - ProcessLimits.addressSpaceUsed();
  }
}
