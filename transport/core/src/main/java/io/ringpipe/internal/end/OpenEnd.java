package io.ringpipe.internal.end;

import io.ringpipe.End;
import io.ringpipe.Peer;
import io.ringpipe.internal.seat.Segment;
import java.nio.file.Path;
import java.util.List;

/** Answers {@link End}'s calls from an end's life cycle. It has no state of its own. */
public interface OpenEnd extends End {
  Lifecycle lifecycle();

  default Segment segment() {
    return lifecycle().segment();
  }

  @Override
  default Path path() {
    return segment().path();
  }

  @Override
  default long capacity() {
    return segment().shape().capacity();
  }

  @Override
  default int maxMessageSize() {
    return segment().shape().maxMessageSize();
  }

  @Override
  default List<Peer> peers() {
    List<Peer> peers = segment().seats().peers();
    // After the look, which finds only zeros once the end has closed.
    lifecycle().requireOpen();
    return peers;
  }
}
