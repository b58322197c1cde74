package io.ringpipe.grpc;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.grpc.ManagedChannel;
import io.grpc.ManagedChannelBuilder;
import io.grpc.Server;
import io.grpc.ServerBuilder;
import io.ringpipe.grpc.probe.ProbeGrpc;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Sandbox;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.extension.RegisterExtension;

/** Gives each test a folder, and stops the servers and channels that it made. */
abstract class GrpcTestBase {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  final ProbeService probe = new ProbeService();
  private final List<ManagedChannel> channels = new ArrayList<>();
  private final List<Server> servers = new ArrayList<>();

  Path file() {
    return sandbox.channel("probe");
  }

  RingpipeServerBuilder serverBuilder() {
    return RingpipeServerBuilder.forPath(file()).addService(probe.withEchoes());
  }

  Server start(ServerBuilder<?> builder) throws IOException {
    Server server = builder.build().start();
    servers.add(server);
    return server;
  }

  ManagedChannel open(ManagedChannelBuilder<?> builder) {
    ManagedChannel channel = builder.build();
    channels.add(channel);
    return channel;
  }

  ManagedChannel open() {
    return open(RingpipeChannelBuilder.forPath(file()));
  }

  List<String> files() {
    try (Stream<Path> files = Files.list(sandbox.folder())) {
      return files.map(file -> file.getFileName().toString()).sorted().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static String echo(ManagedChannel channel, int length) {
    return Exchange.describe(
        ProbeGrpc.newBlockingStub(channel)
            .withDeadlineAfter(Await.DEADLINE_SECONDS, SECONDS)
            .unary(Exchange.ask(length, length).build()));
  }

  @AfterEach
  void stopAll() throws InterruptedException {
    for (ManagedChannel channel : channels) {
      assertTrue(channel.shutdownNow().awaitTermination(Await.DEADLINE_SECONDS, SECONDS));
    }
    for (Server server : servers) {
      assertTrue(server.shutdownNow().awaitTermination(Await.DEADLINE_SECONDS, SECONDS));
    }
  }
}
