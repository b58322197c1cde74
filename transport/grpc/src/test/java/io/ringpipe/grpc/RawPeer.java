package io.ringpipe.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.internal.GrpcUtil;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.service.Client;
import io.ringpipe.testing.Await;
import java.nio.file.Path;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;

/** One side of a connection, played by the test frame by frame. */
record RawPeer(ConnectionFiles files, PipeWriter out, PipeReader in) implements AutoCloseable {
  static RawPeer connect(Path server) throws Exception {
    RingpipeAddress address = new RingpipeAddress(server);
    try (Client client = address.service().client()) {
      byte[] id =
          client.call(RingpipeAddress.HELLO.getBytes(US_ASCII), Await.DEADLINE_SECONDS, SECONDS);
      ConnectionFiles files = new ConnectionFiles(address, new String(id, US_ASCII));
      return new RawPeer(files, files.requests().writer(), files.replies().reader());
    }
  }

  static RawPeer accept(io.ringpipe.service.Server end) throws InterruptedException {
    ConnectionFiles files = ConnectionFiles.fresh(new RingpipeAddress(end.path()));
    RawPeer peer = new RawPeer(files, files.replies().writer(), files.requests().reader());
    assertEquals(
        1,
        end.receive(
            (buffer, offset, length, reply) -> reply.send(files.id().getBytes(US_ASCII)),
            1,
            Await.DEADLINE_SECONDS,
            SECONDS));
    return peer;
  }

  static byte[] open(long id, MethodDescriptor<?, ?> method) {
    Metadata headers = new Metadata();
    headers.put(GrpcUtil.TIMEOUT_KEY, SECONDS.toNanos(600));
    return Frames.withMetadata(Frames.OPEN, 0, id, headers, method.getFullMethodName(), "host");
  }

  /** Returns a frame with some or all of a message. */
  static byte[] part(byte kind, long id, int length, byte[] body) {
    byte[] frame = Frames.allocate(kind, (byte) 0, length, id, body.length);
    System.arraycopy(body, 0, frame, Frames.HEADER_LENGTH, body.length);
    return frame;
  }

  void send(List<byte[]> frames) throws InterruptedException {
    for (byte[] frame : frames) {
      assertTrue(out.send(frame, Await.DEADLINE_SECONDS, SECONDS));
    }
  }

  /** Skips frames up to one of this kind, and returns that. */
  FrameParser await(byte kind) throws InterruptedException {
    FrameParser parser = new FrameParser();
    do {
      byte[] frame = requireNonNull(in.receive(Await.DEADLINE_SECONDS, SECONDS), "No frame came");
      parser.wrap(new UnsafeBuffer(frame), 0, frame.length);
    } while (parser.kind() != kind);
    return parser;
  }

  @Override
  public void close() {
    out.close();
    in.close();
    files.delete();
  }
}
