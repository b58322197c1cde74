package io.ringpipe.grpc;

import static io.ringpipe.grpc.RawPeer.part;
import static io.ringpipe.grpc.probe.ProbeGrpc.getChatMethod;
import static io.ringpipe.grpc.probe.ProbeGrpc.getUnaryMethod;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Status;
import io.ringpipe.ChannelRemovedException;
import io.ringpipe.testing.Await;
import java.nio.file.Files;
import java.util.List;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What becomes of frames that are cut short, or that the other side does not read. */
class BacklogTest extends GrpcTestBase {
  @ParameterizedTest
  @CsvSource({"ABORTED, ABORTED, OK", "OK, INTERNAL, INTERNAL"})
  void onlyAFailureMayCutAMessageShort(Status.Code sent, String outcome, String bystanderOutcome)
      throws Exception {
    var end = sandbox.keep(new RingpipeAddress(file()).service().server());
    ManagedChannel channel = open();
    Exchange cut = Exchange.start(channel, getChatMethod());
    RawPeer server = sandbox.keep(RawPeer.accept(end));
    server.await(Frames.OPEN);
    Exchange bystander = Exchange.start(channel, getChatMethod());
    server.await(Frames.OPEN);
    server.send(
        List.of(
            Frames.withMetadata(Frames.HEADERS, 0, 1, new Metadata()),
            part(Frames.MESSAGE, 1, 40_000, new byte[0]),
            part(Frames.FRAGMENT, 1, 0, new byte[Frames.MAX_FRAGMENT]),
            Frames.withMetadata(Frames.TRAILERS, sent.value(), 1, new Metadata(), "why"),
            Frames.withMetadata(Frames.TRAILERS, 0, 2, new Metadata(), "done")));

    assertEquals(outcome, cut.outcome());
    assertEquals(bystanderOutcome, bystander.outcome());
  }

  @Test
  void aCallCancelledBeforeItLeftSendsNothing() throws Exception {
    var end = sandbox.keep(new RingpipeAddress(file()).service().server());
    ManagedChannel channel = open();
    Exchange filler = Exchange.start(channel, getChatMethod());
    RawPeer server = sandbox.keep(RawPeer.accept(end));
    server.await(Frames.OPEN);
    Await.until("the call is ready", filler.call::isReady);
    filler.send(Exchange.ask(3 * ConnectionFiles.CAPACITY));
    // These take up what room the long message has left.
    int early = 1000;
    for (int i = 0; i < early; i++) {
      Exchange.start(channel, getUnaryMethod());
    }
    for (int i = 0; i < 100; i++) {
      Exchange.start(channel, getUnaryMethod()).finish(Exchange.ask(1)).call.cancel("late", null);
    }
    Exchange.start(channel, getUnaryMethod());

    long last = 1L + early + 100 + 1;
    FrameParser parser = new FrameParser();
    do {
      byte[] frame = server.in().receive(Await.DEADLINE_SECONDS, SECONDS);
      parser.wrap(new UnsafeBuffer(frame), 0, frame.length);
      long id = parser.callId();
      assertTrue(id <= 1 + early || id == last, "A frame came for call " + id);
    } while (parser.callId() != last);
  }

  @Test
  void aClientThatNeverReadsIsCutOff() throws Exception {
    start(serverBuilder().maxInboundMetadataSize(1));
    try (RawPeer client = RawPeer.connect(file())) {
      // Each call is refused with more than 64 bytes, so these come to over 12 MB.
      try {
        for (long id = 1; id <= 200_000; id++) {
          if (!client.out().send(RawPeer.open(id, getChatMethod()), 100, MILLISECONDS)
              && !Files.exists(client.in().path())) {
            break;
          }
        }
      } catch (ChannelRemovedException cutOff) {
        // The server has closed the connection already.
      }
      Await.until("the connection's files are gone", () -> files().equals(List.of("probe")));
    }
  }
}
