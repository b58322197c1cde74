package io.ringpipe.testing;

import io.ringpipe.Channel;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.ring.Ring;
import java.nio.file.Path;
import java.util.function.Function;

/** Every kind of channel, in every mode. */
public enum Variant {
  PIPE(Pipe::at),
  RING(Ring::at),
  RING_IN_ORDER(path -> Ring.at(path).mode(Ring.Mode.IN_ORDER)),
  RING_SINGLE_PRODUCER(path -> Ring.at(path).mode(Ring.Mode.SINGLE_PRODUCER)),
  RING_LEASED(path -> Ring.at(path).mode(Ring.Mode.LEASED)),
  BROADCAST(Broadcast::at),
  BROADCAST_LOSSY(path -> Broadcast.at(path).lossy(true));

  @SuppressWarnings("ImmutableEnumChecker") // The functions have no state.
  private final Function<Path, Channel<?>> describer;

  Variant(Function<Path, Channel<?>> describer) {
    this.describer = describer;
  }

  public Channel<?> at(Path path) {
    return describer.apply(path);
  }

  /** Describes a channel that wraps or fills within a few dozen messages. */
  public Channel<?> small(Path path) {
    return at(path).capacity(4096).maxMessageSize(256);
  }

  public boolean isRing() {
    return name().startsWith("RING");
  }

  public boolean isBroadcast() {
    return name().startsWith("BROADCAST");
  }

  public boolean takesManySenders() {
    return this == RING || this == RING_IN_ORDER || this == RING_LEASED;
  }
}
