package io.ringpipe.grpc;

import io.grpc.ChannelCredentials;
import io.grpc.ChannelLogger;
import io.grpc.internal.ClientTransportFactory;
import io.grpc.internal.ConnectionClientTransport;
import io.grpc.internal.GrpcUtil;
import io.grpc.internal.SharedResourceHolder;
import java.net.SocketAddress;
import java.util.Collection;
import java.util.Set;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Makes the connections of one channel. */
final class TransportFactory implements ClientTransportFactory {
  private final Limits limits;
  private final ScheduledExecutorService timer = SharedResourceHolder.get(GrpcUtil.TIMER_SERVICE);
  private final AtomicBoolean closed = new AtomicBoolean();

  TransportFactory(Limits limits) {
    this.limits = limits;
  }

  @Override
  public ConnectionClientTransport newClientTransport(
      SocketAddress address, ClientTransportOptions options, ChannelLogger logger) {
    return new ClientTransport((RingpipeAddress) address, limits, options);
  }

  @Override
  public ScheduledExecutorService getScheduledExecutorService() {
    return timer;
  }

  @Override
  public @Nullable SwapChannelCredentialsResult swapChannelCredentials(ChannelCredentials other) {
    return null;
  }

  @Override
  public Collection<Class<? extends SocketAddress>> getSupportedSocketAddressTypes() {
    return Set.of(RingpipeAddress.class);
  }

  @Override
  public void close() {
    if (!closed.getAndSet(true)) {
      SharedResourceHolder.release(GrpcUtil.TIMER_SERVICE, timer);
    }
  }
}
