package io.ringpipe.bridge;

import io.ringpipe.Channel;
import io.ringpipe.UnsupportedEnvironmentException;
import io.ringpipe.internal.journal.replica.Replicable;
import io.ringpipe.journal.Journal;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * An immutable description of one half of a link: a bridge out drains a channel, and a bridge in
 * feeds a channel on another host. Order, types and back-pressure carry across, and so do a pipe's
 * batches and stream marks. The link is neither encrypted nor authenticated.
 *
 * <p>A message is consumed only once it is in the far channel, so no failure of a bridge or of the
 * network loses one from a pipe or ring. Whatever a restart may repeat, or miss of a broadcast, is
 * reported as a {@link Notice}.
 *
 * <p>A {@link Journal} is bridged only to a journal, which becomes its replica: that gets the same
 * messages with the same numbers and times, exactly once whatever fails, and takes no other
 * appender. The source keeps what the replica has yet to confirm, as the named reader {@code
 * bridge-to-HOST:PORT}.
 *
 * <p>Not for users to implement: later releases may add methods.
 *
 * <pre>{@code
 * InetSocketAddress address = new InetSocketAddress("10.0.0.2", 40123);
 * Relay out = Bridge.out(Pipe.named("orders"), address).start(System.err::println); // on one host
 * Relay in = Bridge.in(Pipe.named("orders"), address).start(System.err::println);   // on 10.0.0.2
 * }</pre>
 */
public interface Bridge {
  /** Describes a bridge out, which binds the local address that leads to the bridge in. */
  static Bridge out(Channel<?> source, InetSocketAddress to) {
    return new BridgeDescription(source, Addresses.requireDestination(to), null);
  }

  /** Describes a bridge out that binds {@code local}, whose port may be 0, for its receipts. */
  static Bridge out(Channel<?> source, InetSocketAddress to, InetSocketAddress local) {
    return new BridgeDescription(
        source, Addresses.requireDestination(to), Addresses.requireResolved(local));
  }

  /** Describes a bridge in. It serves one bridge out at a time: the last to connect. */
  static Bridge in(Channel<?> destination, InetSocketAddress listen) {
    return new BridgeDescription(destination, null, Addresses.requirePort(listen));
  }

  /**
   * Lets appenders into a replica, for when its source is lost. Returns whether it was a replica.
   *
   * @throws io.ringpipe.SeatUnavailableException if its bridge in is running
   */
  static boolean promote(Journal replica) {
    return ((Replicable) replica).promote();
  }

  /** Uses the Aeron media driver that runs in this folder. By default one is embedded. */
  Bridge driver(Path aeronFolder);

  /**
   * Limits the payload of the UDP datagrams that this half sends. It must leave room in the link's
   * MTU for 28 bytes of headers with IPv4, or 48 with IPv6; 1216 fits any link of 1280 bytes or
   * more. The default is the media driver's, which is 1408 for an embedded one. A bridge in sends
   * only datagrams that fit the lowest limit.
   *
   * @param bytes a multiple of 32, from 128 to 65504
   */
  Bridge mtu(int bytes);

  /**
   * Opens the channel, binds the address and starts a thread that relays. The other half may start
   * before or after.
   *
   * @param listener is called on that thread, and holds it up until it returns
   * @throws BridgeException if the address cannot be bound or has a bridge in already, or the media
   *     driver does not answer
   * @throws UnsupportedEnvironmentException if Aeron is not on the class path
   */
  Relay start(Consumer<? super Notice> listener);
}
