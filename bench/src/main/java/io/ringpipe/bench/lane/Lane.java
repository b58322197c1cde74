package io.ringpipe.bench.lane;

import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Family;
import io.ringpipe.bench.scenario.Scenario;
import java.io.IOException;
import java.util.Optional;
import java.util.Set;

/**
 * A transport, used in one particular way. Each worker has an instance of its own, on which it
 * opens its end of the forward link and then, if there is one, its end of the reply link. All
 * workers open at once, in no order. List a new lane in {@link Lanes}.
 */
public abstract class Lane {
  private String name;
  private final boolean claims;
  private final Set<Family> families;

  protected Lane(String name, boolean claims, Family... families) {
    this.name = claims ? name + "/claim" : name;
    this.claims = claims;
    this.families = Set.of(families);
  }

  public final String name() {
    return name;
  }

  /** Marks this lane as one that runs on another build of Ringpipe, counted from 1. */
  final Lane onBuild(int build) {
    name = name.replaceFirst("^[^/]*", "$0@" + build);
    return this;
  }

  /** Whether messages are written in place, by {@link Source#writeTo}, rather than copied. */
  public final boolean claims() {
    return claims;
  }

  /** The kinds of channel that this lane is, or can stand in for. */
  public final Set<Family> families() {
    return families;
  }

  public final boolean lossy() {
    return families.contains(Family.LOSSY);
  }

  /** Whether this is Ringpipe and not a peer. */
  public boolean ours() {
    return false;
  }

  /** Whether a second sender can be open beside the first. */
  public boolean allowsManySenders() {
    return families.contains(Family.QUEUE);
  }

  /** Whether the lane has threads of its own, which a spinning caller would starve. */
  public boolean needsYielding() {
    return false;
  }

  /** Whether each of its JVMs is kept on one CPU, where there is one for each. */
  public boolean pinned() {
    return true;
  }

  /** How many times the usual warm-up the lane needs to reach its full speed. */
  public int warmUpFactor() {
    return 1;
  }

  /** Why the lane cannot do a scenario, if it cannot. */
  public abstract Optional<String> obstacle(Scenario scenario);

  /** Whether to run when no lanes are named: variants are left out where they add nothing. */
  public abstract boolean routine(Scenario scenario);

  public abstract Outlet sender(Link link) throws IOException;

  public abstract Inlet receiver(Link link, Verifier verifier) throws IOException;

  /** Waits until this worker's ends are connected. Every worker has opened its ends by now. */
  public void connect() throws IOException {}

  /** Readies the lane for a round, outside the timed part. */
  public void resume() throws IOException {}

  /** Ends a round. Until the next, the lane must use no CPU. */
  public void pause() throws IOException {}

  /** The sending end of a link. */
  public interface Outlet {
    /** Publishes the source's current message on its own, or returns false if there is no room. */
    boolean trySend(Source source) throws IOException;

    /** Whether the round should end early, because the lane has used up its storage. */
    default boolean exhausted() {
      return false;
    }

    /** Begins a message and never finishes it, as a sender about to be killed. */
    default void abandon(int length) {
      throw new UnsupportedOperationException("this lane has no claims");
    }

    /** Gives up the end's place in the channel, if it has one. */
    default void detach() {}
  }

  /** The receiving end of a link. */
  public interface Inlet {
    /**
     * Passes up to {@code limit} messages to the verifier and returns 0 if there was nothing to do.
     * If the setup blocks, it first waits for a message.
     */
    int poll(int limit) throws IOException, InterruptedException;

    /** Whether a poll that finds nothing has waited for some microseconds first. */
    default boolean waitsBriefly() {
      return false;
    }

    /** Gives up the end's place in the channel, if it has one. */
    default void detach() {}
  }
}
