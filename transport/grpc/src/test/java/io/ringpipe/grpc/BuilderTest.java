package io.ringpipe.grpc;

import static io.ringpipe.grpc.Exchange.ask;
import static io.ringpipe.grpc.probe.ProbeGrpc.getUnaryMethod;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.CallOptions;
import io.grpc.ChannelCredentials;
import io.grpc.ConnectivityState;
import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannel;
import io.grpc.Metadata;
import io.grpc.Server;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.grpc.TlsChannelCredentials;
import io.ringpipe.grpc.probe.ProbeGrpc;
import io.ringpipe.testing.Child;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Targets, credentials, permissions, limits and versions. */
class BuilderTest extends GrpcTestBase {
  @Test
  void aTargetReachesTheServerOfThatName() throws Exception {
    Child child = sandbox.start(ByName.class);
    assertEquals(List.of("7>7", "8>8"), child.remainingLines(), child.stderr());
    assertEquals(List.of(), files());
  }

  /** In a JVM of its own, whose folder for names is the sandbox. */
  static final class ByName {
    private ByName() {}

    public static void main(String[] args) throws Exception {
      Server server =
          RingpipeServerBuilder.forName("pricer").addService(new ProbeService()).build().start();
      System.out.println(echo(RingpipeChannelBuilder.forName("pricer").build(), 7));
      ChannelCredentials insecure = InsecureChannelCredentials.create();
      System.out.println(echo(Grpc.newChannelBuilder("ringpipe:///pricer", insecure).build(), 8));
      server.shutdown().awaitTermination();
    }
  }

  @Test
  void tlsIsRefused() {
    RuntimeException refusal =
        assertThrows(
            RuntimeException.class,
            () -> Grpc.newChannelBuilder("ringpipe:///a", TlsChannelCredentials.create()));
    assertTrue(refusal.getMessage().contains("Ringpipe has no TLS"), refusal.getMessage());
    assertThrows(
        UnsupportedOperationException.class,
        () -> RingpipeChannelBuilder.forPath(file()).useTransportSecurity());
    assertThrows(
        UnsupportedOperationException.class,
        () -> serverBuilder().useTransportSecurity(new File("a"), new File("b")));
  }

  @Test
  void badTargetsAndSettingsAreRefused() {
    for (String target :
        List.of("ringpipe://a", "ringpipe:a", "ringpipe:///", "ringpipe:///a/b", "dns:///a")) {
      assertThrows(
          IllegalArgumentException.class, () -> RingpipeChannelBuilder.forTarget(target), target);
    }
    assertThrows(
        IllegalArgumentException.class, () -> RingpipeServerBuilder.forName("a".repeat(201)));
    assertThrows(IllegalArgumentException.class, () -> serverBuilder().maxInboundMessageSize(-1));
    assertThrows(IllegalArgumentException.class, () -> serverBuilder().maxInboundMetadataSize(0));
  }

  @Test
  void aFileOfAnotherKindIsLeftAlone() throws Exception {
    Files.writeString(file(), "notes");
    assertThrows(IOException.class, () -> start(serverBuilder()));
    assertEquals(
        "UNAVAILABLE", Exchange.start(open(), getUnaryMethod()).finish(ask(1, 1)).outcome());
    assertEquals("notes", Files.readString(file()));
  }

  @Test
  void filesAdmitTheOwnerAloneByDefault() throws Exception {
    start(serverBuilder());
    assertModesOnceConnected("rw-------");
  }

  @Test
  void filesAdmitTheGroupThatTheServerNames() throws Exception {
    String own =
        Files.readAttributes(sandbox.folder(), PosixFileAttributes.class).group().getName();
    start(serverBuilder().group(own));
    assertModesOnceConnected("rw-rw----");
  }

  private void assertModesOnceConnected(String mode) throws IOException {
    assertEquals("1>1", echo(open(), 1));
    assertEquals(3, files().size());
    for (String name : files()) {
      assertEquals(
          mode,
          PosixFilePermissions.toString(Files.getPosixFilePermissions(sandbox.channel(name))));
    }
  }

  @Test
  void metadataAboveALimitFailsItsCallAlone() throws Exception {
    start(serverBuilder().maxInboundMetadataSize(20_000));
    ManagedChannel usual = open();
    ManagedChannel roomy =
        open(RingpipeChannelBuilder.forPath(file()).maxInboundMetadataSize(1 << 20));
    assertEquals("1>1 OK", echoHeader(roomy, 10_000));
    assertEquals("RESOURCE_EXHAUSTED", echoHeader(usual, 10_000));
    assertEquals("RESOURCE_EXHAUSTED", echoHeader(roomy, 30_000));
    assertEquals("RESOURCE_EXHAUSTED", echoHeader(roomy, 70_000));
    assertEquals(ConnectivityState.READY, roomy.getState(false));
    assertEquals(ConnectivityState.READY, usual.getState(false));
  }

  private static String echoHeader(ManagedChannel channel, int length) throws Exception {
    Metadata sent = new Metadata();
    sent.put(ProbeService.ECHO_IN_HEADERS, "x".repeat(length));
    return new Exchange(channel, getUnaryMethod(), CallOptions.DEFAULT, sent)
        .request(2)
        .finish(ask(1, 1))
        .outcome();
  }

  @Test
  void limitsOnMessagesCanBeRaisedAndLowered() throws Exception {
    start(serverBuilder().maxInboundMessageSize(16 << 20));
    ManagedChannel channel =
        open(RingpipeChannelBuilder.forPath(file()).maxInboundMessageSize(16 << 20));
    assertEquals("9000000>9000000", echo(channel, 9_000_000));
    ProbeGrpc.ProbeBlockingStub strict =
        ProbeGrpc.newBlockingStub(channel).withMaxOutboundMessageSize(10);
    StatusRuntimeException refusal =
        assertThrows(StatusRuntimeException.class, () -> strict.unary(ask(100, 1).build()));
    assertEquals(
        Status.Code.RESOURCE_EXHAUSTED, Status.fromThrowable(refusal.getCause()).getCode());
  }

  @Test
  void anUnsupportedGrpcIsNamed() {
    GrpcVersion.check("1.81.0");
    GrpcVersion.check("1.99.0");
    String message =
        assertThrows(IllegalStateException.class, () -> GrpcVersion.check("1.80.2")).getMessage();
    assertTrue(message.contains("1.81 to 1.85") && message.contains("1.80.2"), message);
    assertThrows(
        IllegalStateException.class,
        () -> GrpcVersion.requireImplemented("1.99.0", io.grpc.internal.ClientStream.class));
  }
}
