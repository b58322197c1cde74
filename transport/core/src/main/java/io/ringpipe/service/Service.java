package io.ringpipe.service;

import io.ringpipe.Description;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.Waiting;
import io.ringpipe.internal.file.Settings;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.agrona.concurrent.IdleStrategy;

/**
 * Calls between processes, through one file. Each request goes to one of the servers, and its reply
 * to the caller alone. Either side may start first. A dead, paused or slow client delays nobody
 * else, and a slow call delays no other while a server is free.
 *
 * <p>The defaults are requests and replies of up to 16 KiB, 128 calls in flight for each client,
 * and 128 seats. The last two shrink to fit a larger {@link #maxMessageSize}.
 */
public interface Service extends Description<Service> {
  /**
   * Describes the service of this name in {@code $RINGPIPE_DIR}, or in the user's default folder.
   */
  static Service named(String name) {
    return new ServiceDescription(Settings.named(name), 0);
  }

  /** Describes the service in this file. */
  static Service at(Path path) {
    return new ServiceDescription(Settings.at(path), 0);
  }

  /** Sets the longest request, which is also the longest reply. */
  Service maxMessageSize(int bytes);

  /** Sets how many calls each client can have in flight: a power of two, up to 65,536. */
  Service maxCallsInFlight(int calls);

  /** Sets how many clients and servers can be open at once, from 2 to 4096. */
  Service seats(int count);

  /** Sets how the ends wait. Each end may choose for itself. */
  Service waiting(Waiting waiting);

  /** Makes the ends wait with idle strategies from the supplier. No two threads share one. */
  Service waiting(Supplier<? extends IdleStrategy> strategies);

  /**
   * Makes a client send a request again, up to so many times, if its server dies or closes after
   * starting on it. The request may then run more than once. The default is 0.
   */
  Service retries(int times);

  /**
   * Opens a server.
   *
   * @throws SeatUnavailableException if no seat is free
   */
  Server server();

  /**
   * Opens a client.
   *
   * @throws SeatUnavailableException if no seat is free
   */
  Client client();
}
