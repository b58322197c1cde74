package io.ringpipe.grpc;

import io.grpc.ServerStreamTracer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a server's builder has collected. A time of {@link Long#MAX_VALUE} stands for none. */
record ServerSettings(
    RingpipeAddress address,
    @Nullable String group,
    Limits limits,
    long maxIdleNanos,
    long maxAgeNanos,
    long maxAgeGraceNanos,
    List<? extends ServerStreamTracer.Factory> tracers) {

  /** Opens a file to the server's group, if it has one. */
  <D extends io.ringpipe.Description<D>> D share(D description) {
    return group == null ? description : description.group(group);
  }
}
