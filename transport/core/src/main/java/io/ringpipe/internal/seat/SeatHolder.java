package io.ringpipe.internal.seat;

import io.ringpipe.Peer;

/** The holder of a seat, or its last holder. */
public record SeatHolder(int seat, String role, long pid, String label, Peer.State state)
    implements Peer {
  @Override
  public String toString() {
    return role + " \"" + label.replaceAll("\\p{Cc}", "?") + "\" (PID " + pid + ")";
  }
}
