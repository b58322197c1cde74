package io.ringpipe.bridge;

import static io.ringpipe.testing.Inbox.range;
import static java.util.stream.Collectors.joining;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.aeron.driver.MediaDriver;
import io.aeron.driver.ThreadingMode;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.UnsupportedEnvironmentException;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import java.io.File;
import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.agrona.concurrent.SleepingMillisIdleStrategy;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;

/** Addresses, media drivers and class paths, right and wrong. */
class SetUpTest extends LinkFixture {
  @Test
  void eachBridgeBindsOnlyTheAddressGiven() throws Exception {
    Child out = bridgeOut("--bind " + loopbackHost(3));
    Child in = bridgeIn("");
    send(sandbox.keep(Pipe.at(near).writer()), 0, 1);
    receiveThrough(sandbox.keep(Pipe.at(far).reader()), 0);
    assertEquals(Set.of(loopbackHost(3)), boundHosts(out));
    assertEquals(Set.of(loopbackHost(2)), boundHosts(in));
  }

  /** Asks the kernel for the local address of each of a child's Internet sockets. */
  private static Set<String> boundHosts(Child child) throws IOException {
    Path process = Path.of("/proc/" + child.pid());
    Set<String> descriptors = new HashSet<>();
    try (Stream<Path> links = Files.list(process.resolve("fd"))) {
      for (Path link : links.toList()) {
        try {
          descriptors.add(Files.readSymbolicLink(link).toString());
        } catch (NoSuchFileException closed) {
          // It binds nothing any more.
        }
      }
    }
    Set<String> hosts = new HashSet<>();
    for (String protocol : List.of("udp", "udp6", "tcp", "tcp6")) {
      Path table = process.resolve("net").resolve(protocol);
      for (String row : Files.exists(table) ? Files.readAllLines(table) : List.<String>of()) {
        String[] columns = row.strip().split(" +", -1);
        if (descriptors.contains("socket:[" + columns[9] + "]")) {
          hosts.add(host(columns[1].substring(0, columns[1].indexOf(':'))));
        }
      }
    }
    return hosts;
  }

  private static String host(String hexWords) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(hexWords.length() / 2).order(ByteOrder.nativeOrder());
    for (int at = 0; at < hexWords.length(); at += 8) {
      bytes.putInt(Integer.parseUnsignedInt(hexWords, at, at + 8, 16));
    }
    return InetAddress.getByAddress(bytes.array()).getHostAddress();
  }

  @Test
  void bridgesCanShareARunningDriver() throws Exception {
    Path folder = sandbox.scratch("aeron");
    sandbox.keep(
        MediaDriver.launch(
            new MediaDriver.Context()
                .aeronDirectoryName(folder.toString())
                .threadingMode(ThreadingMode.SHARED)
                .sharedIdleStrategy(new SleepingMillisIdleStrategy())));
    send(sandbox.keep(Ring.at(near).producer()), 0, 100);
    Receiver consumer = sandbox.keep(Ring.at(far).consumer());
    bridgeOut("--aeron-dir " + folder);
    bridgeIn("--aeron-dir " + folder);
    assertEquals(range(0, 100), receiveThrough(consumer, 99));
    assertEquals(List.of("far", "near"), filesLeft(), "No driver may be embedded");
  }

  @Test
  @Tag("long")
  void aMessageTooLargeForTheFarChannelStopsTheBridgeInAndIsKept() throws Exception {
    sandbox.keep(Pipe.at(near).writer()).send(new Letter(0, 7).bytes(101));
    bridgeOut("");
    assertFails(1, bridgeIn("--max-message 100"), "A message of 101 bytes");
    Files.delete(far);
    bridgeIn("");
    assertEquals(List.of(7L), receiveThrough(sandbox.keep(Pipe.at(far).reader()), 7));
  }

  @Test
  @Tag("long")
  void aSecondBridgeOutTakesOverAndTheFirstSaysSo() throws Exception {
    Receiver reader = sandbox.keep(Pipe.at(far).reader());
    Child first = bridgeOut("");
    bridgeIn("");
    send(sandbox.keep(Pipe.at(near).writer()), 0, 2);
    assertEquals(range(0, 2), receiveThrough(reader, 1));
    send(sandbox.keep(Pipe.at(sandbox.channel("other")).writer()), 2, 4);
    sandbox.start(command("bridge out other --to " + Addresses.text(address)));
    assertEquals(range(2, 4), receiveThrough(reader, 3));
    assertFails(1, first, "Another bridge out has taken over");
  }

  @Test
  void aFailedStartSaysWhyAndFreesItsSeatAndFiles() throws Exception {
    Bridge bridge = Bridge.in(Pipe.at(far), address);
    Path empty = sandbox.scratch("empty");
    assertRefused(
        BridgeException.class,
        "No Aeron media driver runs in " + empty,
        () -> bridge.driver(empty).start(notice -> {}));
    sandbox.keep(new DatagramSocket(address));
    assertRefused(
        BridgeException.class,
        "Cannot listen on " + Addresses.text(address),
        () -> bridge.start(notice -> {}));
    Pipe.at(far).writer().close();
    assertEquals(List.of("far"), filesLeft());
  }

  @Test
  void anAddressThatCannotWorkIsRefusedBeforeAnythingStarts() throws Exception {
    Pipe pipe = Pipe.at(near);
    assertRefused(
        IllegalArgumentException.class,
        "needs a port",
        () -> Bridge.in(pipe, new InetSocketAddress(loopbackHost(2), 0)));
    assertRefused(
        IllegalArgumentException.class,
        "names no host",
        () -> Bridge.out(pipe, new InetSocketAddress(address.getPort())));
    assertRefused(
        IllegalArgumentException.class,
        "is unknown",
        () -> Bridge.out(pipe, InetSocketAddress.createUnresolved("localhost", address.getPort())));
    assertFails(
        2,
        sandbox.start(command("bridge in far --listen " + loopbackHost(2) + ":65536")),
        "is not an address such as");
    assertEquals(List.of(), filesLeft());
  }

  private static void assertRefused(Class<? extends Exception> type, String why, Executable call) {
    String message = assertThrows(type, call).getMessage();
    assertTrue(message.contains(why), message);
  }

  @Test
  void withoutAeronChannelsWorkAndABridgeNamesTheDependency() throws Exception {
    String classPath =
        Stream.of(System.getProperty("java.class.path").split(File.pathSeparator, -1))
            .filter(entry -> !new File(entry).getName().matches("(aeron|picocli)-.*\\.jar"))
            .collect(joining(File.pathSeparator));
    Child user =
        sandbox.start(
            sandbox.java(
                List.of("-cp", classPath),
                LibraryUser.class,
                address.getHostString(),
                Integer.toString(address.getPort())));
    assertEquals("42", user.readLine());
    String error = user.readLine();
    assertTrue(error.contains("Add the dependency io.aeron:aeron-driver"), error);
    assertEquals(0, user.exitCode(), user.stderr());
    assertFalse(Files.exists(far));
  }

  static final class LibraryUser {
    private LibraryUser() {}

    public static void main(String[] args) throws InterruptedException {
      try (Sender writer = Pipe.named("near").writer();
          Receiver reader = Pipe.named("near").reader()) {
        writer.send(new byte[] {42});
        System.out.println(reader.receive()[0]);
      }
      try {
        Bridge.in(Pipe.named("far"), new InetSocketAddress(args[0], Integer.parseInt(args[1])))
            .start(System.err::println)
            .close();
      } catch (UnsupportedEnvironmentException e) {
        System.out.println(e.getMessage());
      }
    }
  }
}
