package io.ringpipe.bridge;

import static io.ringpipe.testing.Inbox.range;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Variant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Stops and kills bridges while messages are in flight. */
class RestartTest extends LinkFixture {
  private static final int COUNT = 5000;

  private final List<Long> received = new ArrayList<>();
  private Receiver receiver;
  private Child out;
  private Child in;

  /** The far channel is tiny, so most messages stay in flight until the test reads on. */
  private void startMidway(Variant variant) throws Exception {
    Sender sender = sandbox.keep(variant.at(near).capacity(1 << 20).maxMessageSize(64).sender());
    receiver = sandbox.keep(variant.small(far).receiver());
    send(sender, 0, COUNT);
    out = bridgeOut("");
    in = bridgeIn("");
    readThrough(500);
  }

  private void readThrough(long last) throws InterruptedException {
    received.addAll(receiveThrough(receiver, last));
  }

  private void assertNothingLostAndRepeatsReported() throws Exception {
    readThrough(COUNT - 1);
    assertEquals(range(0, COUNT), received.stream().distinct().toList());
    awaitReport(out, "Possible repeat");
    awaitReport(in, "Possible repeat");
  }

  @Test
  void aPipeResumesExactlyAfterItsBridgeOutIsKilled() throws Exception {
    startMidway(Variant.PIPE);
    out.kill();
    out = bridgeOut("");
    readThrough(COUNT - 1);
    assertEquals(range(0, COUNT), received);
    terminate(out);
    terminate(in);
    assertNoFlawReported(out, in);
    assertEquals(List.of("far", "near"), filesLeft(), "The killed driver's files must go");
  }

  @Test
  void aPipeResumesExactlyAfterItsBridgeInIsTerminated() throws Exception {
    startMidway(Variant.PIPE);
    terminate(in);
    in = bridgeIn("");
    readThrough(COUNT - 1);
    assertEquals(range(0, COUNT), received);
    assertNoFlawReported(out, in);
  }

  @Test
  void aKilledBridgeInLosesNothing() throws Exception {
    startMidway(Variant.PIPE);
    in.kill();
    in = bridgeIn("");
    assertNothingLostAndRepeatsReported();
  }

  @Test
  @Tag("long")
  void aKilledBridgeOutLosesNothingOfARing() throws Exception {
    startMidway(Variant.RING);
    out.kill();
    out = bridgeOut("");
    assertNothingLostAndRepeatsReported();
  }

  @Test
  @Tag("long")
  void killingBothBridgesLosesNothing() throws Exception {
    startMidway(Variant.PIPE);
    out.kill();
    in.kill();
    out = bridgeOut("");
    in = bridgeIn("");
    assertNothingLostAndRepeatsReported();
  }

  @Test
  @Tag("long")
  void aLongSilenceIsReportedAndNeitherLosesNorRepeats() throws Exception {
    startMidway(Variant.PIPE);
    in.stop();
    awaitReport(out, "has not answered");
    in.resume();
    readThrough(COUNT - 1);
    assertEquals(range(0, COUNT), received);
    awaitReport(out, "answers now");
  }

  @Test
  void bothBridgesReportExactlyWhatABroadcastOverwroteMeanwhile() throws Exception {
    Publisher publisher =
        sandbox.keep(Broadcast.at(near).capacity(4096).maxMessageSize(64).publisher());
    receiver = sandbox.keep(Broadcast.at(far).subscriber());
    out = bridgeOut("");
    in = bridgeIn("");
    assertTrue(publisher.awaitSubscribers(1, Await.DEADLINE_SECONDS, SECONDS));
    send(publisher, 1, 301);
    assertEquals(range(1, 301), receiveThrough(receiver, 300));

    out.kill();
    send(publisher, 301, 1001);
    out = bridgeOut("");
    readThrough(1000);
    long oldest = received.get(0);
    assertEquals(range(oldest, 1001), received);
    String gap = "Gap: lost " + (oldest - 301) + " messages, numbers 301 to " + (oldest - 1) + ".";
    awaitReport(out, gap);
    awaitReport(in, gap);
  }

  @Test
  @Tag("long")
  void joiningABroadcastMidwayIsReportedAsAPossibleGap() throws Exception {
    Publisher publisher = sandbox.keep(Broadcast.at(near).publisher());
    receiver = sandbox.keep(Pipe.at(far).reader());
    send(publisher, 1, 8);
    out = bridgeOut("");
    in = bridgeIn("");
    assertTrue(publisher.awaitSubscribers(1, Await.DEADLINE_SECONDS, SECONDS));
    send(publisher, 8, 10);
    assertEquals(range(8, 10), receiveThrough(receiver, 9));
    awaitReport(out, "Possible gap: the bridge out joined the broadcast at message 8.");
    awaitReport(in, "Possible gap: the bridge out joined the broadcast at message 8.");
  }

  @Test
  void aLossyBridgeOutNeverHoldsThePublisherBackAndReportsWhatItMissed() throws Exception {
    Publisher publisher =
        sandbox.keep(Broadcast.at(near).capacity(4096).maxMessageSize(64).publisher());
    receiver = sandbox.keep(Pipe.at(far).reader());
    out = bridgeOut("--lossy");
    in = bridgeIn("");
    assertTrue(publisher.awaitSubscribers(1, Await.DEADLINE_SECONDS, SECONDS));
    send(publisher, 1, 11);
    assertEquals(range(1, 11), receiveThrough(receiver, 10));

    out.stop();
    for (long sequence = 11; sequence <= 1000; sequence++) {
      assertTrue(publisher.trySend(new Letter(0, sequence).bytes()), "The publisher was held back");
    }
    out.resume();
    readThrough(1000);

    long oldest = received.get(0);
    assertEquals(range(oldest, 1001), received);
    String gap = "Gap: lost " + (oldest - 11) + " messages, numbers 11 to " + (oldest - 1) + ".";
    awaitReport(out, gap);
    awaitReport(in, gap);
  }
}
