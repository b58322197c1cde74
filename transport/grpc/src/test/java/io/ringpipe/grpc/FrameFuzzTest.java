package io.ringpipe.grpc;

import static org.junit.jupiter.api.Assertions.assertNotNull;

import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.ServerServiceDefinition;
import io.grpc.Status;
import io.grpc.internal.GrpcUtil;
import io.ringpipe.grpc.probe.Answer;
import io.ringpipe.grpc.probe.ProbeGrpc;
import io.ringpipe.testing.Fuzzed;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.logging.Handler;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;

/**
 * Feeds series of frames to a real server, or to a real client with a call open. Either must take
 * them or call them bad, and fail in no other way. An input is a byte for the side, and then frames
 * with a byte of length before each.
 */
public class FrameFuzzTest extends Fuzzed {
  private static final Logger LOG = Logger.getLogger("io.ringpipe.grpc");
  private static final Logger GRPC_LOG = Logger.getLogger("io.grpc");

  private final Queue<Throwable> faults = new ConcurrentLinkedQueue<>();
  private io.ringpipe.service.Server rawServer;

  @Override
  protected List<byte[]> seeds() {
    byte[] ask = Exchange.ask(4, 3).build().toByteArray();
    byte[] answer = Answer.newBuilder().setNumber(5).build().toByteArray();
    Metadata metadata = new Metadata();
    metadata.put(GrpcUtil.MESSAGE_ENCODING_KEY, "gzip");
    byte[] headers = Frames.withMetadata(Frames.HEADERS, 0, 1, metadata);
    byte[] cancel = Frames.withStatus(Frames.CANCEL, 1, Status.CANCELLED.withDescription("why"));
    return List.of(
        input(
            0,
            RawPeer.open(1, ProbeGrpc.getUploadMethod()),
            RawPeer.part(Frames.MESSAGE, 1, ask.length, ask),
            RawPeer.part(Frames.MESSAGE, 1, ask.length, new byte[0]),
            RawPeer.part(Frames.FRAGMENT, 1, 0, ask),
            Frames.bare(Frames.HALF_CLOSE, 0, 1)),
        input(
            0,
            RawPeer.open(1, ProbeGrpc.getUploadMethod()),
            Frames.bare(Frames.ROOM, 0, 0),
            cancel,
            Frames.bare(Frames.CREDIT, 64, 1)),
        input(
            1,
            headers,
            RawPeer.part(Frames.MESSAGE, 1, answer.length, answer),
            Frames.withMetadata(Frames.TRAILERS, 3, 1, metadata, "why")),
        input(1, headers, Frames.bare(Frames.GO_AWAY, 0, 1), cancel));
  }

  private static byte[] input(int side, byte[]... frames) {
    ByteArrayOutputStream input = new ByteArrayOutputStream();
    input.write(side);
    for (byte[] frame : frames) {
      input.write(frame.length);
      input.writeBytes(frame);
    }
    return input.toByteArray();
  }

  @Override
  protected void check(byte[] input) throws Exception {
    if (rawServer == null) {
      setUp();
    }
    List<byte[]> frames = new ArrayList<>();
    for (int at = 1; at < input.length; at += 1 + (input[at] & 0xff)) {
      frames.add(
          Arrays.copyOfRange(input, at + 1, Math.min(input.length, at + 1 + (input[at] & 0xff))));
    }
    // A frame that is surely bad, whose answer shows that the others were handled.
    frames.add(new byte[0]);
    if (input.length == 0 || input[0] % 2 == 0) {
      try (RawPeer client = RawPeer.connect(folder().resolve("real"))) {
        client.send(frames);
        client.await(Frames.GOODBYE);
      }
    } else {
      feedClient(frames);
    }
    if (!faults.isEmpty()) {
      throw new AssertionError("A frame got past the checks", faults.remove());
    }
  }

  private void feedClient(List<byte[]> frames) throws Exception {
    ManagedChannel channel =
        RingpipeChannelBuilder.forPath(rawServer.path()).directExecutor().disableRetry().build();
    Exchange call = Exchange.start(channel, ProbeGrpc.getChatMethod());
    try (RawPeer server = RawPeer.accept(rawServer)) {
      server.await(Frames.OPEN);
      server.send(frames);
      server.await(Frames.GOODBYE);
      assertNotNull(call.status());
    } finally {
      channel.shutdownNow();
    }
  }

  private void setUp() throws IOException {
    GRPC_LOG.setLevel(Level.OFF);
    LOG.setUseParentHandlers(false);
    LOG.addHandler(
        new Handler() {
          @Override
          public void publish(LogRecord entry) {
            if (!(entry.getThrown() instanceof BadFrameException)) {
              faults.add(new AssertionError(entry.getMessage(), entry.getThrown()));
            }
          }

          @Override
          public void flush() {}

          @Override
          public void close() {}
        });
    // Only Upload, so that no mutant can ask the service itself for a huge or endless answer.
    RingpipeServerBuilder.forPath(folder().resolve("real"))
        .directExecutor()
        .addService(
            ServerServiceDefinition.builder(ProbeGrpc.SERVICE_NAME)
                .addMethod(
                    new ProbeService()
                        .bindService()
                        .getMethod(ProbeGrpc.getUploadMethod().getFullMethodName()))
                .build())
        .build()
        .start();
    rawServer = new RingpipeAddress(folder().resolve("raw")).service().server();
  }
}
