package io.ringpipe.grpc;

import static io.ringpipe.grpc.Frames.bare;
import static io.ringpipe.grpc.RawPeer.part;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.CallOptions;
import io.grpc.Metadata;
import io.grpc.Status;
import io.ringpipe.grpc.probe.ProbeGrpc;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** A peer that breaks the protocol is told why, and loses its own connection alone. */
class BadFrameTest extends GrpcTestBase {
  @Test
  void theServerEndsOnlyThatConnection() throws Exception {
    start(serverBuilder());
    Exchange bystander = Exchange.start(open(), ProbeGrpc.getChatMethod());
    byte[] open = RawPeer.open(1, ProbeGrpc.getChatMethod());
    byte[] halfClose = bare(Frames.HALF_CLOSE, 0, 1);
    byte[] unfinished = part(Frames.MESSAGE, 1, 2, new byte[1]);
    List<Map.Entry<String, List<byte[]>>> cases =
        List.of(
            Map.entry("no room for its header", List.of(new byte[3])),
            Map.entry("kind 99", List.of(bare((byte) 99, 0, 1))),
            Map.entry("has the flags", List.of(Frames.allocate(Frames.ROOM, (byte) 1, 0, 0, 0))),
            Map.entry("never started", List.of(halfClose)),
            Map.entry("starts after", List.of(open, open)),
            Map.entry("does not fit", List.of(Arrays.copyOf(open, open.length - 1))),
            Map.entry("the length -1", List.of(open, bare(Frames.MESSAGE, -1, 1))),
            Map.entry("announced", List.of(open, part(Frames.MESSAGE, 1, 1, new byte[2]))),
            Map.entry("out of place", List.of(open, unfinished, halfClose)),
            Map.entry("out of place", List.of(open, bare(Frames.FRAGMENT, 0, 1))),
            Map.entry("out of place", List.of(open, bare(Frames.TRAILERS, 0, 1))),
            Map.entry("a credit of 5", List.of(open, bare(Frames.CREDIT, 5, 1))),
            Map.entry("no status code", List.of(open, bare(Frames.CANCEL, 17, 1))),
            Map.entry("status OK", List.of(open, Frames.withStatus(Frames.CANCEL, 1, Status.OK))));
    for (Map.Entry<String, List<byte[]>> bad : cases) {
      try (RawPeer client = RawPeer.connect(file())) {
        client.send(bad.getValue());
        String reason = client.await(Frames.GOODBYE).readFailure().getDescription();
        assertTrue(reason.contains(bad.getKey()), reason);
      }
      assertEquals("1>2", Exchange.describe(bystander.send(Exchange.ask(1, 2)).next()));
    }
  }

  @Test
  void aServerThatIgnoresFlowControlIsCutOff() throws Exception {
    var end = sandbox.keep(new RingpipeAddress(file()).service().server());
    Exchange unread =
        new Exchange(open(), ProbeGrpc.getChatMethod(), CallOptions.DEFAULT, new Metadata());
    RawPeer server = sandbox.keep(RawPeer.accept(end));
    server.await(Frames.OPEN);
    server.send(List.of(Frames.withMetadata(Frames.HEADERS, 0, 1, new Metadata())));
    server.send(Collections.nCopies(19, part(Frames.MESSAGE, 1, 60_000, new byte[60_000])));

    assertEquals(Status.Code.INTERNAL, unread.status().getCode());
    assertTrue(unread.status().getDescription().contains("without credit"), "" + unread.status());
  }
}
