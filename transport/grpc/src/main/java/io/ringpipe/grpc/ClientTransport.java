package io.ringpipe.grpc;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.ListenableFuture;
import io.grpc.Attributes;
import io.grpc.CallOptions;
import io.grpc.ClientStreamTracer;
import io.grpc.Grpc;
import io.grpc.InternalChannelz.SocketStats;
import io.grpc.InternalLogId;
import io.grpc.Metadata;
import io.grpc.MethodDescriptor;
import io.grpc.SecurityLevel;
import io.grpc.Status;
import io.grpc.SynchronizationContext;
import io.grpc.internal.ClientStream;
import io.grpc.internal.ClientTransportFactory;
import io.grpc.internal.ConnectionClientTransport;
import io.grpc.internal.GrpcAttributes;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.SimpleDisconnectError;
import io.grpc.internal.StatsTraceContext;
import io.ringpipe.RingpipeException;
import java.util.concurrent.Executor;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.jspecify.annotations.Nullable;

/** One attempt to connect, and then its connection, as gRPC's channel sees them. */
final class ClientTransport implements ConnectionClientTransport {
  private static final Logger LOG = Logger.getLogger(ClientTransport.class.getName());

  private final RingpipeAddress address;
  private final Limits limits;
  private final String authority;
  private final String userAgent;
  private final InternalLogId logId;
  private final Dialer dialer;

  /** Keeps the listener's events in order, and lets them be queued under a lock. */
  private final SynchronizationContext events =
      new SynchronizationContext((thread, e) -> LOG.log(Level.SEVERE, "A channel failed", e));

  private volatile Attributes attributes;
  private volatile @Nullable Listener listener;
  private volatile @Nullable ClientConnection connection;
  private volatile @Nullable Status shutdownStatus;

  ClientTransport(
      RingpipeAddress address,
      Limits limits,
      ClientTransportFactory.ClientTransportOptions options) {
    this.address = address;
    this.limits = limits;
    authority = options.getAuthority();
    userAgent = GrpcUtil.getGrpcUserAgent("ringpipe", options.getUserAgent());
    logId = InternalLogId.allocate(ClientTransport.class, address.toString());
    dialer = new Dialer(address, this::onOpen, this::onFailure);
    attributes =
        Attributes.newBuilder()
            .set(Grpc.TRANSPORT_ATTR_REMOTE_ADDR, address)
            .set(Grpc.TRANSPORT_ATTR_LOCAL_ADDR, address)
            .set(GrpcAttributes.ATTR_SECURITY_LEVEL, SecurityLevel.NONE)
            .set(GrpcAttributes.ATTR_CLIENT_EAG_ATTRS, options.getEagAttributes())
            .build();
  }

  @Override
  public Runnable start(Listener started) {
    listener = started;
    return dialer::start;
  }

  private Listener listener() {
    return requireNonNull(listener, "The transport has not started");
  }

  private void onOpen(Link link) {
    ClientConnection opened = new ClientConnection(link, limits, this);
    Status status;
    synchronized (this) {
      connection = opened;
      status = shutdownStatus;
      if (status == null) {
        events.executeLater(
            () -> {
              attributes = listener().filterTransport(attributes);
              listener().transportReady();
            });
      }
    }
    opened.start();
    if (status != null) {
      opened.close(status);
    }
    runEvents();
  }

  private void onFailure(Status status) {
    reportShutdown(status);
    reportTerminated();
  }

  @Override
  public ClientStream newStream(
      MethodDescriptor<?, ?> method,
      Metadata headers,
      CallOptions options,
      ClientStreamTracer[] tracers) {
    ClientConnection open = requireNonNull(connection, "The transport is not ready");
    StatsTraceContext stats = StatsTraceContext.newClientContext(tracers, attributes, headers);
    headers.discardAll(GrpcUtil.USER_AGENT_KEY);
    headers.put(GrpcUtil.USER_AGENT_KEY, userAgent);
    return new ClientCallStream(open, method, headers, options, stats, authority);
  }

  @Override
  public void shutdown(Status status) {
    reportShutdown(status);
    ClientConnection open = connection;
    if (open == null) {
      dialer.cancel(status);
    } else {
      open.shutdown(status);
    }
  }

  @Override
  public void shutdownNow(Status status) {
    shutdown(status);
    ClientConnection open = connection;
    if (open != null) {
      open.close(status);
    }
  }

  void reportShutdown(Status status) {
    synchronized (this) {
      if (shutdownStatus == null) {
        shutdownStatus = status;
        events.executeLater(
            () -> listener().transportShutdown(status, SimpleDisconnectError.UNKNOWN));
      }
    }
    runEvents();
  }

  void reportTerminated() {
    events.execute(() -> listener().transportTerminated());
  }

  void queueInUse(boolean inUse) {
    events.executeLater(() -> listener().transportInUse(inUse));
  }

  void runEvents() {
    events.drain();
  }

  /** The kernel knows whether the server is alive, so a ping needs no round trip. */
  @Override
  public void ping(PingCallback callback, Executor executor) {
    long start = System.nanoTime();
    if (isServerAlive()) {
      long took = System.nanoTime() - start;
      executor.execute(() -> callback.onSuccess(took));
    } else {
      executor.execute(
          () -> callback.onFailure(Status.UNAVAILABLE.withDescription("Not connected")));
    }
  }

  private boolean isServerAlive() {
    ClientConnection open = connection;
    try {
      return open != null && Link.attachedPeers(open.link.in()) > 0;
    } catch (RingpipeException closed) {
      return false;
    }
  }

  @Override
  public Attributes getAttributes() {
    return attributes;
  }

  @Override
  public InternalLogId getLogId() {
    return logId;
  }

  @Override
  public ListenableFuture<SocketStats> getStats() {
    return ChannelzStats.of(address, address);
  }
}
