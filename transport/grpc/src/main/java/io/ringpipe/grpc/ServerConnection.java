package io.ringpipe.grpc;

import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.ListenableFuture;
import io.grpc.Attributes;
import io.grpc.Grpc;
import io.grpc.InternalChannelz.SocketStats;
import io.grpc.InternalLogId;
import io.grpc.Metadata;
import io.grpc.SecurityLevel;
import io.grpc.Status;
import io.grpc.internal.GrpcAttributes;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.ServerListener;
import io.grpc.internal.ServerTransport;
import io.grpc.internal.ServerTransportListener;
import io.grpc.internal.SharedResourceHolder;
import io.grpc.internal.StatsTraceContext;
import java.net.SocketAddress;
import java.util.List;
import java.util.concurrent.ScheduledExecutorService;
import org.jspecify.annotations.Nullable;

/** The server's side of a connection. */
final class ServerConnection extends Connection implements ServerTransport {
  /** Flow control does not hold cancellations back, so a client that never reads needs a limit. */
  private static final int MAX_URGENT_BYTES = 4 << 20;

  private final ServerSettings settings;
  private final InternalLogId logId;
  private final ScheduledExecutorService timer = SharedResourceHolder.get(GrpcUtil.TIMER_SERVICE);
  private volatile @Nullable ServerTransportListener listener;
  private volatile Attributes attributes = Attributes.EMPTY;

  // These belong to the loop's thread.
  private boolean refusesCalls;
  private long lastUsedAt = openedAt;
  private long lastCallIdAtTick;

  ServerConnection(Link link, ServerSettings settings) {
    super(link, settings.limits());
    this.settings = settings;
    logId = InternalLogId.allocate(ServerConnection.class, link.files().id());
  }

  /** Introduces the connection to gRPC's server, and starts reading it. */
  void start(ServerListener server) {
    ServerTransportListener created = server.transportCreated(this);
    listener = created;
    attributes =
        created.transportReady(
            Attributes.newBuilder()
                .set(Grpc.TRANSPORT_ATTR_LOCAL_ADDR, settings.address())
                .set(Grpc.TRANSPORT_ATTR_REMOTE_ADDR, remoteAddress())
                .set(GrpcAttributes.ATTR_SECURITY_LEVEL, SecurityLevel.NONE)
                .build());
    start();
  }

  private SocketAddress remoteAddress() {
    return new ClientAddress(link.in().path().toString());
  }

  /** Tells one client from another in logs and interceptors, by the pipe that it writes. */
  private static final class ClientAddress extends SocketAddress {
    private static final long serialVersionUID = 1;
    private final String pipe;

    ClientAddress(String pipe) {
      this.pipe = pipe;
    }

    @Override
    public String toString() {
      return "ringpipe:" + pipe;
    }
  }

  Attributes attributes() {
    return attributes;
  }

  @Override
  String peerName() {
    return "The client";
  }

  @Override
  boolean onOwnFrame(FrameParser frame) {
    if (frame.kind() != Frames.OPEN) {
      return false;
    }
    long id = frame.callId();
    if (id <= lastCallId) {
      throw new BadFrameException("call " + id + " starts after call " + lastCallId);
    }
    lastCallId = id;
    String method = frame.readString();
    String authority = frame.readString();
    Metadata headers = frame.readMetadata();
    Status failure = frame.checkMetadataSize(limits.metadataSize());
    if (failure != null) {
      outbox.sendUrgent(Frames.withStatus(Frames.CANCEL, id, failure), true);
    } else if (!refusesCalls) {
      startCall(id, method, authority, headers);
    }
    return true;
  }

  private void startCall(long id, String method, String authority, Metadata headers) {
    StatsTraceContext stats =
        StatsTraceContext.newServerContext(settings.tracers(), method, headers);
    ServerCallStream call = new ServerCallStream(this, id, authority, stats);
    synchronized (outbox) {
      if (isClosed()) {
        return;
      }
      calls.put(id, call);
    }
    try {
      requireNonNull(listener).streamCreated(call, method, headers);
      call.becameReady();
    } catch (RuntimeException e) {
      // Such as a time-out that cannot be parsed, or an executor that refuses the task.
      call.fail(Status.INTERNAL.withDescription("The call could not start: " + e).withCause(e));
    } finally {
      call.startEvents();
    }
  }

  @Override
  public void tick(long now) {
    checkPeer(now);
    if (outbox.urgentBytes() > MAX_URGENT_BYTES) {
      close(Status.UNAVAILABLE.withDescription("The client does not read its connection"));
    }
    if (!calls.isEmpty() || lastCallId != lastCallIdAtTick) {
      lastCallIdAtTick = lastCallId;
      lastUsedAt = now;
    }
    long overdue = now - openedAt - settings.maxAgeNanos();
    if (overdue > 0 || now - lastUsedAt > settings.maxIdleNanos()) {
      goAway();
    }
    if (overdue > settings.maxAgeGraceNanos()) {
      close(Status.UNAVAILABLE.withDescription("The connection reached its maximum age"));
    }
  }

  @Override
  public void shutdown() {
    link.loop().execute(this::goAway);
  }

  private void goAway() {
    if (refusesCalls || isClosed()) {
      return;
    }
    // Calls that were sent before now are still served.
    readBacklog();
    refusesCalls = true;
    outbox.sendUrgent(Frames.bare(Frames.GO_AWAY, 0, lastCallId), true);
    closeWhenDrained();
  }

  @Override
  public void shutdownNow(Status status) {
    close(status);
  }

  @Override
  void abortCalls(List<CallStream> open, Status status, boolean peerDied) {
    open.forEach(call -> call.abort(status));
  }

  @Override
  void terminated() {
    SharedResourceHolder.release(GrpcUtil.TIMER_SERVICE, timer);
    ServerTransportListener known = listener;
    if (known != null) {
      known.transportTerminated();
    }
  }

  @Override
  public ScheduledExecutorService getScheduledExecutorService() {
    return timer;
  }

  @Override
  public InternalLogId getLogId() {
    return logId;
  }

  @Override
  public ListenableFuture<SocketStats> getStats() {
    return ChannelzStats.of(settings.address(), remoteAddress());
  }
}
