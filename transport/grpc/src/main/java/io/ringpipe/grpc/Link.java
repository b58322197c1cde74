package io.ringpipe.grpc;

import io.ringpipe.End;
import io.ringpipe.Peer;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.pipe.PipeWriter;
import org.agrona.CloseHelper;

/** What one side holds for a connection: its two ends, and a place in a loop. */
record Link(ConnectionFiles files, PipeWriter out, PipeReader in, EventLoop loop) {
  /** Opens the writer first, since the other side watches its seat. A failure leaves nothing. */
  static Link open(ConnectionFiles files, Pipe outbound, Pipe inbound, EventLoops loops) {
    PipeWriter out = null;
    PipeReader in = null;
    try {
      out = outbound.writer();
      in = inbound.reader();
      return new Link(files, out, in, loops.reserve(files.address()));
    } catch (RuntimeException | Error e) {
      CloseHelper.quietCloseAll(out, in);
      files.delete();
      throw e;
    }
  }

  /** Gives up a link that no connection has taken over. */
  void abandon() {
    CloseHelper.quietCloseAll(out, in);
    files.delete();
    loop.leave(null);
  }

  static long attachedPeers(End end) {
    return end.peers().stream().filter(peer -> peer.state() == Peer.State.ATTACHED).count();
  }
}
