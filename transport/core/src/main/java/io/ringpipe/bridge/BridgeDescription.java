package io.ringpipe.bridge;

import io.ringpipe.Channel;
import io.ringpipe.UnsupportedEnvironmentException;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.journal.replica.ReplicaEnd;
import io.ringpipe.internal.journal.replica.Replicable;
import io.ringpipe.internal.os.Os;
import io.ringpipe.journal.Journal;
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
    @Nullable Path aeronFolder,
    int mtuBytes)
    implements Bridge {
  /** The most that a UDP datagram holds, rounded down to the alignment. */
  private static final int MAX_MTU = 65_504;

  /** Aeron's frames are aligned to this. */
  private static final int MTU_ALIGNMENT = 32;

  BridgeDescription(
      Channel<?> channel, @Nullable InetSocketAddress remote, @Nullable InetSocketAddress local) {
    this(channel, remote, local, null, Network.DRIVERS_MTU);
  }

  @Override
  public Bridge mtu(int bytes) {
    Settings.requireRange("mtu", bytes, Network.MIN_MTU, MAX_MTU);
    if (bytes % MTU_ALIGNMENT != 0) {
      throw new IllegalArgumentException(
          "mtu must be a multiple of %d, but is %d. Use %d."
              .formatted(MTU_ALIGNMENT, bytes, bytes - bytes % MTU_ALIGNMENT));
    }
    return new BridgeDescription(channel, remote, local, aeronFolder, bytes);
  }

  @Override
  public Bridge driver(Path aeronFolder) {
    return new BridgeDescription(channel, remote, local, aeronFolder.toAbsolutePath(), mtuBytes);
  }

  @Override
  public Relay start(Consumer<? super Notice> listener) {
    Objects.requireNonNull(listener, "listener");
    // Before Aeron is loaded, which would trip over a wrong Agrona with no word on the remedy.
    Os.requireUsable();
    requireAeron();
    AutoCloseable end = null;
    Network network = null;
    try {
      Half half;
      if (remote == null && channel instanceof Replicable journal) {
        ReplicaEnd replica = journal.openReplica();
        end = replica;
        network = openNetwork(listener);
        half = new JournalInbound(replica, network, listener);
      } else if (remote == null) {
        Sink sink = new Sink(channel.sender(), listener);
        end = sink;
        network = openNetwork(listener);
        half = new Inbound(sink, network, listener);
      } else if (channel instanceof Journal journal) {
        JournalSource source = new JournalSource(journal, remote);
        end = source;
        network = openNetwork(listener);
        half = new JournalOutbound(source, network, remote, listener);
      } else {
        Backlog backlog = new Backlog();
        Source source = Source.open(channel, backlog, listener);
        end = source;
        network = openNetwork(listener);
        half = new Outbound(source, backlog, network, remote, listener);
      }
      return RelayThread.start(half, network, end, listener);
    } catch (Network.ClientLost e) {
      CloseHelper.closeAll(e::addSuppressed, network, end);
      throw new BridgeException(e.getMessage() + " Check that it runs, and start again.", e);
    } catch (RuntimeException | Error e) {
      CloseHelper.closeAll(e::addSuppressed, network, end);
      throw e;
    }
  }

  private Network openNetwork(Consumer<? super Notice> listener) {
    InetSocketAddress bound =
        local != null ? local : Addresses.leadingTo(Objects.requireNonNull(remote));
    return new Network(bound, mtuBytes, aeronFolder, channel.path(), listener);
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
