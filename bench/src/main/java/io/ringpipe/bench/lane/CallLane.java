package io.ringpipe.bench.lane;

import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Family;
import java.io.IOException;

/** A lane with a blocking call. Its server checks each request and sends it back as the reply. */
public abstract class CallLane extends Lane {
  private final boolean pinned;

  CallLane(String name, boolean pinned) {
    super(pinned ? name : name + "/unpinned", false, Family.PIPE);
    this.pinned = pinned;
  }

  @Override
  public final boolean pinned() {
    return pinned;
  }

  /** Whether the server answers on a thread of its own, so that its poll only counts. */
  public boolean servesUnpolled() {
    return false;
  }

  /** Opens another client. */
  public abstract Caller client(Link link) throws IOException;

  /** Opens the server. Its poll returns how many calls it has answered since the last. */
  public abstract Inlet server(Link link, Verifier requests) throws IOException;

  /** A client, which any number of threads may use at once. */
  public interface Caller {
    /** Returns a call that sends the source's current message and has the reply verified. */
    Call bind(Source requests, Verifier replies);

    /** Sends messages in one call until the deadline, and returns when the server has them all. */
    default void stream(Source messages, long deadline) throws Exception {
      throw new UnsupportedOperationException("this lane has no streams");
    }
  }

  /** One thread's way of calling. */
  public interface Call {
    void make() throws Exception;
  }
}
