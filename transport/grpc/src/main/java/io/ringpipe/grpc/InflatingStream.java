package io.ringpipe.grpc;

import io.grpc.Decompressor;
import io.grpc.Status;
import io.grpc.internal.StatsTraceContext;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/** Decompresses a message on the thread that parses it, and stops at the limit on its size. */
final class InflatingStream extends InputStream {
  private final InputStream compressed;
  private final Decompressor decompressor;
  private final int maxSize;
  private final StatsTraceContext stats;
  private @Nullable InputStream plain;
  private long size;

  InflatingStream(
      InputStream compressed, Decompressor decompressor, int maxSize, StatsTraceContext stats) {
    this.compressed = compressed;
    this.decompressor = decompressor;
    this.maxSize = maxSize;
    this.stats = stats;
  }

  @Override
  public int read() throws IOException {
    int next = plain().read();
    count(next < 0 ? 0 : 1);
    return next;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    int count = plain().read(target, offset, length);
    count(Math.max(0, count));
    return count;
  }

  private InputStream plain() throws IOException {
    if (plain == null) {
      plain = decompressor.decompress(compressed);
    }
    return plain;
  }

  private void count(int bytes) {
    size += bytes;
    if (size > maxSize) {
      throw Status.RESOURCE_EXHAUSTED
          .withDescription("Decompressed gRPC message exceeds maximum size " + maxSize)
          .asRuntimeException();
    }
    stats.inboundUncompressedSize(bytes);
  }

  @Override
  public void close() throws IOException {
    try (compressed) {
      if (plain != null) {
        plain.close();
      }
    }
  }
}
