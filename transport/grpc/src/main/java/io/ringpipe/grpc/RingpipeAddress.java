package io.ringpipe.grpc;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.ringpipe.service.Service;
import java.net.SocketAddress;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Where a server listens: the file of a small service, with its connections' pipes beside it. */
final class RingpipeAddress extends SocketAddress {
  /** The request for a connection. The reply is that connection's id, as 16 hex digits. */
  static final String HELLO = "ringpipe-grpc/1";

  private static final long serialVersionUID = 1;
  private static final int MAX_NAME_BYTES = 200;

  private final String file;

  RingpipeAddress(Path path) {
    Path name = requireNonNull(path, "path").getFileName();
    if (name == null || name.toString().getBytes(UTF_8).length > MAX_NAME_BYTES) {
      throw new IllegalArgumentException(
          path + " cannot be a gRPC server's file, whose name has 1 to 200 bytes.");
    }
    file = path.toAbsolutePath().toString();
  }

  static RingpipeAddress named(String name) {
    return new RingpipeAddress(Service.named(requireNonNull(name, "name")).path());
  }

  Path path() {
    return Path.of(file);
  }

  /** Describes the service. A client has a seat in it only while it connects. */
  Service service() {
    // By name where possible, since the library checks a name's folder and refuses links.
    String name = String.valueOf(path().getFileName());
    Service service = isNamed(name) ? Service.named(name) : Service.at(path());
    return service.maxMessageSize(256).maxCallsInFlight(1).seats(256);
  }

  private boolean isNamed(String name) {
    try {
      return Service.named(name).path().toAbsolutePath().equals(path());
    } catch (IllegalArgumentException onlyGoodAsPath) {
      return false;
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof RingpipeAddress address && file.equals(address.file);
  }

  @Override
  public int hashCode() {
    return file.hashCode();
  }

  @Override
  public String toString() {
    return "ringpipe:" + file;
  }
}
