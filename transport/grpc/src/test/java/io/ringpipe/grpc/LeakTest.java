package io.ringpipe.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.ManagedChannel;
import io.grpc.Server;
import io.grpc.StatusRuntimeException;
import io.ringpipe.service.Client;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What connections hold while they are open, and that they leave none of it behind. */
class LeakTest extends GrpcTestBase {
  @Test
  void aThousandConnectionsLeaveNothingBehind() throws Exception {
    Server server = start(serverBuilder());
    // More than one thread can sleep on.
    Child doomed =
        sandbox.start(ProbeClient.class, "RINGPIPE", "" + file(), "0", "hang", "child", "150");
    Await.until("the child has connected", () -> probe.counter("child started").get() == 150);
    doomed.kill();
    Await.until("its calls are cancelled", () -> probe.counter("child cancelled").get() == 150);

    for (int round = 0; round < 10; round++) {
      List<ManagedChannel> channels = Stream.generate(this::open).limit(85).toList();
      channels.forEach(channel -> channel.getState(true));
      channels.forEach(channel -> assertEquals("1>1", echo(channel, 1)));
      assertTrue(threads().size() <= 5, "" + threads());
      channels.forEach(round % 2 == 0 ? ManagedChannel::shutdown : ManagedChannel::shutdownNow);
    }
    Await.until("only the server's file is left", () -> files().equals(List.of("probe")));
    assertFalse(mappings().isEmpty());
    Await.until(
        "no connection is mapped",
        () -> mappings().stream().noneMatch(m -> m.matches(".*\\.(requests|replies).*")));

    assertTrue(server.shutdown().awaitTermination(Await.DEADLINE_SECONDS, SECONDS));
    assertEquals(List.of(), files());
    Await.until("nothing is left", () -> threads().isEmpty() && mappings().isEmpty());
  }

  @Test
  void busyConnectionsTakeAboutTwoMebibytesEach() throws Exception {
    start(serverBuilder());
    for (int i = 0; i < 8; i++) {
      assertEquals("3000000>3000000", echo(open(), 3_000_000));
    }
    long total = 0;
    for (String name : files()) {
      total += Files.size(sandbox.channel(name));
    }
    assertEquals(17, files().size());
    assertTrue(total < 20 << 20, total + " bytes");
  }

  @Test
  void aConnectionThatItsClientNeverOpensIsGivenUp() throws Exception {
    start(serverBuilder());
    try (Client client = new RingpipeAddress(file()).service().client()) {
      client.call(RingpipeAddress.HELLO.getBytes(US_ASCII), Await.DEADLINE_SECONDS, SECONDS);
    }
    assertEquals(3, files().size());
    Await.until("only the server's file is left", () -> files().equals(List.of("probe")));
  }

  @Test
  void manyClientsFitInDockersSharedMemoryAndAFullOneFailsOnlyWhoeverNeedsMore() throws Exception {
    Child child =
        sandbox.startBehind(
            Sandbox.withMounts("mount -t tmpfs -o size=64m,mode=700 none " + sandbox.folder()),
            sandbox.java(List.of(), Crowded.class, "" + file()));
    assertEquals(List.of("UNAVAILABLE", "1>1", "9>9"), child.remainingLines(), child.stderr());
  }

  /** Runs in a folder of 64 MB. */
  static final class Crowded {
    private Crowded() {}

    public static void main(String[] args) throws Exception {
      Path file = Path.of(args[0]);
      RingpipeServerBuilder.forPath(file).addService(new ProbeService()).build().start();
      List<ManagedChannel> channels = new ArrayList<>();
      for (int i = 0; i < 25; i++) {
        channels.add(RingpipeChannelBuilder.forPath(file).build());
        assertEquals("1200000>1200000", echo(channels.get(i), 1_200_000));
      }
      ManagedChannel fresh = RingpipeChannelBuilder.forPath(file).build();
      echo(fresh, 1);
      Path filler = file.resolveSibling("filler");
      assertThrows(IOException.class, () -> Files.write(filler, new byte[64 << 20]));
      System.out.println(
          assertThrows(StatusRuntimeException.class, () -> echo(fresh, 3_000_000))
              .getStatus()
              .getCode());
      System.out.println(echo(channels.get(0), 1));
      Files.delete(filler);
      System.out.println(echo(RingpipeChannelBuilder.forPath(file).build(), 9));
    }
  }

  private static List<String> threads() {
    return Thread.getAllStackTraces().keySet().stream()
        .map(Thread::getName)
        .filter(name -> name.startsWith("ringpipe-"))
        .toList();
  }

  private List<String> mappings() {
    try (Stream<String> lines = Files.lines(Path.of("/proc/self/maps"))) {
      return lines.filter(line -> line.contains(sandbox.folder().toString())).toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
