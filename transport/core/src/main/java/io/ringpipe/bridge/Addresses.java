package io.ringpipe.bridge;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.Inet6Address;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;

/** Checks socket addresses, and turns them into Aeron's text and back. */
final class Addresses {
  private Addresses() {}

  static InetSocketAddress requireResolved(InetSocketAddress address) {
    if (address.isUnresolved()) {
      throw new IllegalArgumentException(
          "The host \"" + address.getHostString() + "\" is unknown. Give its IP address.");
    }
    if (address.getAddress().isMulticastAddress()) {
      throw new IllegalArgumentException(
          text(address) + " is a multicast address. A link joins two hosts.");
    }
    return address;
  }

  static InetSocketAddress requirePort(InetSocketAddress address) {
    if (requireResolved(address).getPort() == 0) {
      throw new IllegalArgumentException(text(address) + " needs a port from 1 to 65535.");
    }
    return address;
  }

  static InetSocketAddress requireDestination(InetSocketAddress address) {
    if (requirePort(address).getAddress().isAnyLocalAddress()) {
      throw new IllegalArgumentException(
          text(address) + " names no host. Give the address of the bridge in.");
    }
    return address;
  }

  /** Asks the routing table, and sends nothing. */
  static InetSocketAddress leadingTo(InetSocketAddress remote) {
    try (DatagramSocket probe = new DatagramSocket(null)) {
      probe.connect(remote);
      return new InetSocketAddress(probe.getLocalAddress(), 0);
    } catch (IOException e) {
      throw new BridgeException(
          "No local address leads to "
              + text(remote)
              + " ("
              + e.getMessage()
              + "). Check the route, or name the address to bind.",
          e);
    }
  }

  static String text(InetSocketAddress address) {
    InetAddress host = address.getAddress();
    String literal = host.getHostAddress();
    return (host instanceof Inet6Address ? "[" + literal + "]" : literal) + ":" + address.getPort();
  }

  /** Parses a numeric address and port, as Aeron reports them. */
  static InetSocketAddress parse(String text) {
    int colon = text.lastIndexOf(':');
    try {
      return new InetSocketAddress(
          InetAddress.getByName(text.substring(0, colon)),
          Integer.parseInt(text.substring(colon + 1)));
    } catch (UnknownHostException e) {
      throw new BridgeException("The media driver reported the address \"" + text + "\".", e);
    }
  }
}
