package io.ringpipe.bridge;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.cli.Main;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.DatagramSocket;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Starts bridges as child JVMs, from the channel "near" to the channel "far", over loopback. */
@Timeout(180)
abstract class LinkFixture {
  private static final int TERMINATED = 128 + 15;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** JVM flags for the commands that are started from now on. */
  final List<String> flags = new ArrayList<>();

  Path near;
  Path far;

  /** Where the bridge in listens. */
  InetSocketAddress address;

  /** The host is this JVM's own, so no other run takes the port while a bridge restarts. */
  @BeforeEach
  void chooseNames() throws IOException {
    near = sandbox.channel("near");
    far = sandbox.channel("far");
    try (DatagramSocket socket = new DatagramSocket(new InetSocketAddress(loopbackHost(2), 0))) {
      address = new InetSocketAddress(loopbackHost(2), socket.getLocalPort());
    }
  }

  static String loopbackHost(int number) {
    long pid = ProcessHandle.current().pid();
    return "127." + (1 + pid / 256 % 254) + "." + pid % 256 + "." + number;
  }

  ProcessBuilder command(String line) {
    return sandbox.java(flags, Main.class, line.strip().split(" ", -1));
  }

  Child bridgeOut(String options) throws IOException {
    return sandbox.start(
        command("bridge out near --to " + Addresses.text(address) + " " + options));
  }

  Child bridgeIn(String options) throws IOException {
    return sandbox.start(
        command("bridge in far --listen " + Addresses.text(address) + " " + options));
  }

  static void terminate(Child bridge) throws Exception {
    bridge.signal("TERM");
    assertEquals(TERMINATED, bridge.exitCode(), bridge.stderr());
  }

  static void assertFails(int code, Child child, String inStderr) throws Exception {
    assertEquals(code, child.exitCode(), child.stderr());
    assertTrue(child.stderr().contains(inStderr), child.stderr());
  }

  static void awaitReport(Child bridge, String text) {
    Await.until(
        "the bridge reports: " + text,
        () -> {
          try {
            return bridge.stderr().contains(text);
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        });
  }

  /** A busy machine may delay an answer, which is all that a bridge may complain of here. */
  static void assertNoFlawReported(Child... bridges) throws IOException {
    for (Child bridge : bridges) {
      assertEquals(
          List.of(), bridge.stderr().lines().filter(line -> !line.contains(" answer")).toList());
    }
  }

  static void send(Sender sender, long from, long to) throws InterruptedException {
    for (long sequence = from; sequence < to; sequence++) {
      sender.send(new Letter(0, sequence).bytes());
    }
  }

  static byte[] next(Receiver receiver) throws InterruptedException {
    byte[] message = receiver.receive(Await.DEADLINE_SECONDS, TimeUnit.SECONDS);
    assertNotNull(message, "No message came");
    return message;
  }

  /** Returns the sequence numbers that come, as far as {@code last} and no further. */
  static List<Long> receiveThrough(Receiver receiver, long last) throws InterruptedException {
    List<Long> sequences = new ArrayList<>();
    do {
      sequences.add(Letter.of(next(receiver)).sequence());
    } while (sequences.get(sequences.size() - 1) != last);
    return sequences;
  }

  List<String> filesLeft() throws IOException {
    try (Stream<Path> files = Files.list(sandbox.folder())) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    }
  }
}
