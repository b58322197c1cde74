package io.ringpipe.grpc;

import io.grpc.Grpc;
import io.grpc.InsecureChannelCredentials;
import io.grpc.ManagedChannelBuilder;
import java.nio.file.Path;

/** The two transports that must behave alike. */
enum Transport {
  NETTY,
  RINGPIPE;

  ManagedChannelBuilder<?> channel(Path file, int port) {
    return this == RINGPIPE
        ? RingpipeChannelBuilder.forPath(file)
        : Grpc.newChannelBuilderForAddress("127.0.0.1", port, InsecureChannelCredentials.create());
  }
}
