package io.ringpipe.bridge;

import io.ringpipe.Channel;
import io.ringpipe.UnsupportedEnvironmentException;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Consumer;
import org.agrona.CloseHelper;
import org.jspecify.annotations.Nullable;

/** Describes a bridge out if it has a remote address, and otherwise a bridge in. */
record BridgeDescription(
    Channel<?> channel,
    @Nullable InetSocketAddress remote,
    @Nullable InetSocketAddress local,
    @Nullable Path aeronFolder)
    implements Bridge {

  @Override
  public Bridge driver(Path aeronFolder) {
    return new BridgeDescription(channel, remote, local, aeronFolder.toAbsolutePath());
  }

  @Override
  public Relay start(Consumer<? super Notice> listener) {
    Objects.requireNonNull(listener, "listener");
    requireAeron();
    AutoCloseable end = null;
    Network network = null;
    try {
      Half half;
      if (remote == null) {
        Sink sink = new Sink(channel.sender(), listener);
        end = sink;
        network = new Network(Objects.requireNonNull(local), aeronFolder, channel.path(), listener);
        half = new Inbound(sink, network, listener);
      } else {
        InetSocketAddress bound = local != null ? local : Addresses.leadingTo(remote);
        Backlog backlog = new Backlog();
        Source source = Source.open(channel, backlog, listener);
        end = source;
        network = new Network(bound, aeronFolder, channel.path(), listener);
        half = new Outbound(source, backlog, network, remote, listener);
      }
      return RelayThread.start(half, network, end, listener);
    } catch (RuntimeException | Error e) {
      CloseHelper.closeAll(e::addSuppressed, network, end);
      throw e;
    }
  }

  private static void requireAeron() {
    try {
      Class.forName("io.aeron.driver.MediaDriver", false, Bridge.class.getClassLoader());
    } catch (ClassNotFoundException e) {
      throw new UnsupportedEnvironmentException(
          "A bridge needs Aeron, which is missing. Add the dependency io.aeron:aeron-driver.", e);
    }
  }
}
