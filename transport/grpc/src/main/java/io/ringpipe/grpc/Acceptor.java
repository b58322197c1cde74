package io.ringpipe.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;

import io.grpc.InternalChannelz.SocketStats;
import io.grpc.InternalInstrumented;
import io.grpc.Status;
import io.grpc.internal.InternalServer;
import io.grpc.internal.ServerListener;
import io.ringpipe.EndClosedException;
import io.ringpipe.Peer;
import io.ringpipe.RingpipeException;
import io.ringpipe.service.Client;
import io.ringpipe.service.Reply;
import io.ringpipe.service.Server;
import io.ringpipe.service.Service;
import java.io.IOException;
import java.net.BindException;
import java.net.SocketAddress;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.agrona.CloseHelper;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** Holds a server's name, and answers each request for a connection with a new pair of pipes. */
final class Acceptor implements InternalServer, EventLoop.Member {
  private static final Logger LOG = Logger.getLogger(Acceptor.class.getName());
  private static final int TICKS_PER_SWEEP = 20;

  private final ServerSettings settings;
  private final RingpipeAddress address;
  private final EventLoops loops = new EventLoops("ringpipe-grpc-server");

  /** Files of an earlier server's connections, which may still be in use. */
  private final List<Path> inherited = new ArrayList<>();

  private int ticks;

  // This object's monitor guards these.
  private @Nullable ServerListener listener;
  private @Nullable EventLoop loop;
  private @Nullable Server end;

  Acceptor(ServerSettings settings) {
    this.settings = settings;
    address = settings.address();
  }

  @Override
  public synchronized void start(ServerListener started) throws IOException {
    Server opened = bind();
    try {
      inherited.addAll(ConnectionFiles.list(address));
      sweep();
      loop = loops.reserve(address);
    } catch (IOException | RingpipeException e) {
      opened.close();
      throw new IOException("Cannot listen at " + address.path() + ": " + e.getMessage(), e);
    }
    listener = started;
    end = opened;
    EventLoop own = loop;
    own.execute(
        () -> {
          own.join(this);
          own.set().add(opened, this::accept);
        });
  }

  /** Takes a seat first and counts the servers then, so that two can never both succeed. */
  private Server bind() throws IOException {
    Server opened = null;
    try {
      Service service = settings.share(address.service());
      opened = service.server();
      try (Client probe = service.client()) {
        if (Link.attachedPeers(probe) == 1) {
          return opened;
        }
      }
    } catch (RingpipeException e) {
      CloseHelper.quietClose(opened);
      throw new IOException("Cannot listen at " + address.path() + ": " + e.getMessage(), e);
    }
    opened.close();
    throw new BindException(
        "Another server is listening at " + address.path() + ". Stop it, or use another name.");
  }

  private void accept(DirectBuffer request, int offset, int length, Reply reply) {
    if (!request.getStringWithoutLengthAscii(offset, length).equals(RingpipeAddress.HELLO)) {
      reply.fail("This gRPC server speaks only " + RingpipeAddress.HELLO + ".");
      return;
    }
    ConnectionFiles files = ConnectionFiles.fresh(address);
    ServerListener server;
    synchronized (this) {
      server = requireNonNull(listener);
    }
    ServerConnection connection = null;
    try {
      Link link =
          Link.open(
              files, settings.share(files.replies()), settings.share(files.requests()), loops);
      connection = new ServerConnection(link, settings);
      connection.start(server);
      if (!reply.send(files.id().getBytes(US_ASCII))) {
        connection.close(Status.UNAVAILABLE.withDescription("The client gave up"));
      }
    } catch (RuntimeException e) {
      if (connection != null) {
        connection.close(Status.UNAVAILABLE.withCause(e));
      }
      if (!(e instanceof EndClosedException)) {
        LOG.log(Level.WARNING, "Cannot accept a connection at " + address.path(), e);
        reply.fail(String.valueOf(e.getMessage()));
      }
    }
  }

  @Override
  public void tick(long now) {
    if (++ticks % TICKS_PER_SWEEP == 0) {
      sweep();
      listenAgainIfDropped();
    }
  }

  private void sweep() {
    inherited.removeIf(Acceptor::deleteIfUnused);
  }

  /** Tells whether the file needs no further look. */
  private static boolean deleteIfUnused(Path file) {
    try {
      if (io.ringpipe.inspect.Status.at(file).stream()
          .flatMap(status -> status.ends().stream())
          .anyMatch(holder -> holder.state() == Peer.State.ATTACHED)) {
        return false;
      }
      ConnectionFiles.delete(file);
    } catch (RingpipeException e) {
      LOG.log(Level.FINE, "Leaving " + file + ", which cannot be read as a pipe", e);
    }
    return true;
  }

  @Override
  public void checkDropped(RingpipeException reason) {
    listenAgainIfDropped();
  }

  /** Without this, a clean-up job that deletes the file would lock all new clients out. */
  private synchronized void listenAgainIfDropped() {
    if (end == null || loop == null || loop.set().contains(end)) {
      return;
    }
    end.close();
    try {
      end = bind();
      loop.set().add(end, this::accept);
    } catch (IOException e) {
      LOG.log(Level.WARNING, address.path() + " was removed or damaged", e);
    }
  }

  @Override
  public void shutdown() {
    EventLoop own;
    ServerListener server;
    synchronized (this) {
      if (end == null) {
        return;
      }
      // The name is free when this returns. The file goes first, while no successor can hold it.
      if (holdsName(end)) {
        ConnectionFiles.delete(address.path());
      }
      end.close();
      end = null;
      own = requireNonNull(loop);
      server = requireNonNull(listener);
    }
    // On the loop, so that no connection is announced after it.
    own.execute(server::serverShutdown);
    own.leave(this);
  }

  private static boolean holdsName(Server end) {
    try {
      end.peers();
      return true;
    } catch (RingpipeException lostToAnotherServer) {
      return false;
    }
  }

  @Override
  public SocketAddress getListenSocketAddress() {
    return address;
  }

  @Override
  public List<? extends SocketAddress> getListenSocketAddresses() {
    return List.of(address);
  }

  @Override
  public @Nullable InternalInstrumented<SocketStats> getListenSocketStats() {
    return null;
  }

  @Override
  public @Nullable List<InternalInstrumented<SocketStats>> getListenSocketStatsList() {
    return null;
  }
}
