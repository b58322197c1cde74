package io.ringpipe.bridge;

import static io.ringpipe.testing.Inbox.range;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.aeron.Aeron;
import io.aeron.Subscription;
import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.aeron.status.HeartbeatTimestamp;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.ring.Ring;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CyclicBarrier;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Bridges that use a media driver in another process. */
class OutsideDriverTest extends LinkFixture {
  private static final int COUNT = 3000;
  private static final String TAKEN = "another bridge in listens there";

  /** Aeron's default is 10 s, which would only make the pauses longer. */
  private static final String SHORT_TIMEOUT = "-Daeron.client.liveness.timeout=2s";

  private Path folder;
  private String useDriver;

  static final class DriverProcess {
    private DriverProcess() {}

    public static void main(String[] args) throws IOException {
      MediaDriver driver =
          MediaDriver.launch(
              new MediaDriver.Context()
                  .aeronDirectoryName(args[0])
                  .threadingMode(ThreadingMode.SHARED)
                  .timerIntervalNs(MILLISECONDS.toNanos(100))
                  .sharedIdleStrategy(new SleepingMillisIdleStrategy()));
      try (driver) {
        System.out.println("ready");
        System.in.read();
      }
    }
  }

  private Child startDriver(String... driverFlags) throws Exception {
    folder = sandbox.scratch("aeron");
    useDriver = "--aeron-dir " + folder;
    Child driver =
        sandbox.start(sandbox.java(List.of(driverFlags), DriverProcess.class, folder.toString()));
    assertEquals("ready", driver.readLine());
    return driver;
  }

  private Relay start(Bridge bridge) {
    return sandbox.keep(bridge.driver(folder).start(notice -> {}));
  }

  @Test
  void aSecondBridgeInIsRefusedUntilTheFirstHasClosed() throws Exception {
    startDriver();
    Sender producer = sandbox.keep(Ring.at(near).producer());
    Receiver consumer = sandbox.keep(Ring.at(far).consumer());
    Relay first = start(Bridge.in(Ring.at(far), address));

    assertFails(1, bridgeIn(useDriver), TAKEN);
    start(Bridge.out(Ring.at(near), address));
    send(producer, 0, 100);
    assertEquals(range(0, 100), receiveThrough(consumer, 99));

    first.close();
    start(Bridge.in(Ring.at(far), address));
    send(producer, 100, 200);
    assertEquals(range(100, 200), receiveThrough(consumer, 199));
  }

  @Test
  void ofBridgesInThatStartTogetherExactlyOneListens() throws Exception {
    startDriver();
    Ring.at(far).create();
    CyclicBarrier together = new CyclicBarrier(3);
    List<Background<String>> starts = new ArrayList<>();
    for (int i = 0; i < together.getParties(); i++) {
      starts.add(
          Background.start(
              () -> {
                together.await();
                try {
                  start(Bridge.in(Ring.at(far), address));
                  return "listens";
                } catch (BridgeException e) {
                  return String.valueOf(e.getMessage()).contains(TAKEN) ? "refused" : e.toString();
                }
              }));
    }
    List<String> outcomes = new ArrayList<>();
    for (Background<String> start : starts) {
      outcomes.add(start.result());
    }
    assertEquals(List.of("listens", "refused", "refused"), outcomes.stream().sorted().toList());
  }

  @Test
  @Tag("long")
  void aBridgeInThatIsReplacedDuringAPauseStopsWhenItResumes() throws Exception {
    startDriver(SHORT_TIMEOUT);
    Sender producer = sandbox.keep(Ring.at(near).producer());
    Receiver consumer = sandbox.keep(Ring.at(far).consumer());
    Child first = bridgeIn(useDriver);
    start(Bridge.out(Ring.at(near), address));
    send(producer, 0, 1);
    receiveThrough(consumer, 0);

    first.stop();
    start(Bridge.in(Ring.at(far), address));
    first.resume();
    assertFails(1, first, TAKEN);
    send(producer, 1, 100);
    List<Long> received = new ArrayList<>(receiveThrough(consumer, 99));
    // The pause may have come before the receipt for the first message.
    received.remove(Long.valueOf(0));
    assertEquals(range(1, 100), received);
  }

  @Test
  void aDriverWithALargeMtuCarriesLargeMessages() throws Exception {
    startDriver("-Daeron.mtu.length=16k");
    PipeWriter writer = sandbox.keep(Pipe.at(near).writer());
    PipeReader reader = sandbox.keep(Pipe.at(far).reader());
    start(Bridge.in(Pipe.at(far), address));
    start(Bridge.out(Pipe.at(near), address));
    for (int sequence = 0; sequence < 10; sequence++) {
      writer.send(new Letter(0, sequence).bytes(40_000));
    }
    assertEquals(range(0, 10), receiveThrough(reader, 9));
  }

  @Test
  void theMtuOptionOverridesTheDrivers() throws Exception {
    startDriver("-Daeron.mtu.length=16k");
    try (Aeron aeron =
        Aeron.connect(
            new Aeron.Context().aeronDirectoryName(folder.toString()).errorHandler(error -> {}))) {
      Subscription records =
          aeron.addSubscription("aeron:udp?endpoint=" + Addresses.text(address), 0x52500001);
      bridgeOut(useDriver + " --mtu 1216");
      Await.until("the bridge out connects", () -> records.imageCount() > 0);
      assertEquals(1216, records.imageAtIndex(0).mtuLength());
    }
  }

  @Test
  void anMtuThatAeronCannotUseIsRefusedWithOneThatItCan() throws Exception {
    Bridge bridge = Bridge.out(Pipe.at(near), address);
    assertThrows(IllegalArgumentException.class, () -> bridge.mtu(96));
    assertThrows(IllegalArgumentException.class, () -> bridge.mtu(65_536));
    assertFails(2, bridgeOut("--mtu 1400"), "Use 1376.");
    assertEquals(List.of(), filesLeft());
  }

  @ParameterizedTest
  @ValueSource(ints = {128, 65_504})
  void theLowestAndHighestMtuWork(int mtu) throws Exception {
    sandbox.keep(Pipe.at(near).writer()).send(new Letter(0, 0).bytes(65_536));
    sandbox.keep(Bridge.in(Pipe.at(far), address).mtu(mtu).start(notice -> {}));
    sandbox.keep(Bridge.out(Pipe.at(near), address).mtu(mtu).start(notice -> {}));
    assertEquals(range(0, 1), receiveThrough(sandbox.keep(Pipe.at(far).reader()), 0));
  }

  @Test
  void bridgesThatTheDriverDropsDuringAPauseResumeExactly() throws Exception {
    startDriver(SHORT_TIMEOUT);
    Receiver reader = fillAndOpenFar();
    Child out = bridgeOut(useDriver);
    Child in = bridgeIn(useDriver);
    List<Long> received = new ArrayList<>(receiveThrough(reader, 500));

    in.stop();
    out.stop();
    awaitDropOfEveryClient();
    in.resume();
    out.resume();
    received.addAll(receiveThrough(reader, COUNT - 1));

    assertEquals(range(0, COUNT), received);
    assertReconnectedWithoutRepeat(out, in);
  }

  @Test
  @Tag("long")
  void bridgesOutlastAPauseOfTheDriver() throws Exception {
    Child driver = startDriver();
    Receiver reader = fillAndOpenFar();
    Child out = bridgeOut(useDriver);
    Child in = bridgeIn(useDriver);
    List<Long> received = new ArrayList<>(receiveThrough(reader, 500));

    driver.stop();
    awaitReport(in, "Lost contact");
    awaitReport(out, "Lost contact");
    driver.resume();
    received.addAll(receiveThrough(reader, COUNT - 1));

    assertEquals(range(0, COUNT), received);
    assertReconnectedWithoutRepeat(out, in);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  @Tag("long")
  void aDriverThatHasStoppedEndsTheBridge(boolean killed) throws Exception {
    Child driver = startDriver();
    flags.add("-Daeron.driver.timeout=3000");
    Receiver reader = fillAndOpenFar();
    Child out = bridgeOut(useDriver);
    Child in = bridgeIn(useDriver);
    receiveThrough(reader, 0);

    if (killed) {
      driver.kill();
    } else {
      driver.tell("exit");
    }
    assertFails(1, in, "it has stopped");
    assertFails(1, out, "it has stopped");
  }

  /** The far channel is tiny, so most messages stay in flight until the test reads on. */
  private Receiver fillAndOpenFar() throws InterruptedException {
    send(sandbox.keep(Pipe.at(near).capacity(1 << 20).maxMessageSize(64).writer()), 0, COUNT);
    return sandbox.keep(Variant.PIPE.small(far).receiver());
  }

  private void awaitDropOfEveryClient() {
    // A client that has made no request has no heartbeat counter, so this one does not count.
    try (Aeron observer =
        Aeron.connect(
            new Aeron.Context()
                .aeronDirectoryName(folder.toString())
                .useConductorAgentInvoker(true))) {
      Await.until(
          "the driver has dropped both bridges",
          () -> {
            List<Integer> types = new ArrayList<>();
            observer.countersReader().forEach((id, type, key, label) -> types.add(type));
            return !types.contains(HeartbeatTimestamp.HEARTBEAT_TYPE_ID);
          });
    }
  }

  private static void assertReconnectedWithoutRepeat(Child... bridges) throws Exception {
    for (Child bridge : bridges) {
      awaitReport(bridge, "The Aeron media driver answers again");
      terminate(bridge);
      assertFalse(bridge.stderr().contains("Possible repeat"), bridge.stderr());
    }
  }
}
