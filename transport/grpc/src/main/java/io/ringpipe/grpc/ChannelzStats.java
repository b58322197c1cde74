package io.ringpipe.grpc;

import com.google.common.util.concurrent.Futures;
import com.google.common.util.concurrent.ListenableFuture;
import io.grpc.InternalChannelz;
import io.grpc.InternalChannelz.SocketStats;
import java.net.SocketAddress;
import org.jspecify.annotations.Nullable;

/** What channelz shows of a connection or a listener: its addresses. */
final class ChannelzStats {
  private ChannelzStats() {}

  static ListenableFuture<SocketStats> of(SocketAddress local, @Nullable SocketAddress remote) {
    InternalChannelz.SocketOptions none = new InternalChannelz.SocketOptions.Builder().build();
    return Futures.immediateFuture(new SocketStats(null, local, remote, none, null));
  }
}
