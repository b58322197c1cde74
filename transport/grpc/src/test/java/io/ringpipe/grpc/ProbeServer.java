package io.ringpipe.grpc;

import io.grpc.ServerServiceDefinition;
import io.grpc.netty.shaded.io.grpc.netty.NettyServerBuilder;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.nio.file.Path;

/** A JVM that serves one probe at a Ringpipe file and on a loopback port, which it prints. */
final class ProbeServer {
  private ProbeServer() {}

  /** Takes the file and the port, which may be 0. It runs until its input ends. */
  public static void main(String[] args) throws IOException {
    ServerServiceDefinition probe = new ProbeService().withEchoes();
    RingpipeServerBuilder.forPath(Path.of(args[0])).addService(probe).build().start();
    if (args.length > 1) {
      SocketAddress address =
          new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[1]));
      System.out.println(
          NettyServerBuilder.forAddress(address).addService(probe).build().start().getPort());
    } else {
      System.out.println(0);
    }
    System.in.readAllBytes();
  }
}
