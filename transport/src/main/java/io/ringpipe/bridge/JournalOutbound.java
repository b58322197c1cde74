package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.ExclusivePublication;
import io.aeron.Subscription;
import io.aeron.logbuffer.FragmentHandler;
import io.ringpipe.bridge.Replication.Offer;
import io.ringpipe.bridge.Replication.Status;
import io.ringpipe.bridge.Replication.Verdict;
import java.net.InetSocketAddress;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/** The bridge out of a journal. See {@link Replication}. */
final class JournalOutbound implements Half {
  private static final long RECONNECT_NANOS = SECONDS.toNanos(2);
  private static final long REPORT_SILENCE_SECONDS = 10;

  private enum State {
    CONNECTING,
    OFFERED,
    LINKED,
    /** The refusal is on its way, so that the bridge in can report it too. */
    REFUSED,
    DROPPED
  }

  private final JournalSource source;
  private final Network network;
  private final InetSocketAddress remote;
  private final Consumer<? super Notice> listener;
  private final FragmentHandler statusHandler =
      (buffer, offset, length, header) -> keepStatus(buffer, offset, length);

  private Subscription receipts;
  private ExclusivePublication publication;
  private State state = State.CONNECTING;
  private Offer offer = new Offer(0, 0, 0, 0);
  private long reconnectAtNanos;
  private long lastStatusNanos = System.nanoTime();
  private boolean silenceReported;
  private boolean leaving;

  // What the last poll brought. It is acted on outside Aeron's poll, which would swallow a failure.
  private boolean hasStatus;
  private @Nullable Status firstStatus;
  private long kept;

  JournalOutbound(
      JournalSource source,
      Network network,
      InetSocketAddress remote,
      Consumer<? super Notice> listener) {
    this.source = source;
    this.network = network;
    this.remote = remote;
    this.listener = listener;
    receipts = network.listen(Network.Stream.RECEIPTS);
    publication = network.publish(Network.Stream.RECORDS, remote);
    source.markStarted();
  }

  @Override
  public int work(long nowNanos) {
    int work = receipts.poll(statusHandler, Integer.MAX_VALUE);
    if (hasStatus) {
      hasStatus = false;
      onStatus(nowNanos);
    }
    if (state == State.CONNECTING) {
      sendOffer(nowNanos);
    } else if (state == State.REFUSED) {
      state =
          kept == Status.REFUSAL_HEARD || nowNanos - reconnectAtNanos >= 0 ? State.DROPPED : state;
    } else if (state == State.DROPPED || nowNanos - reconnectAtNanos >= 0) {
      publication.close();
      publication = network.publish(Network.Stream.RECORDS, remote);
      state = State.CONNECTING;
    } else if (state == State.LINKED) {
      work += source.sendTo(publication, !leaving);
      // The next connection finds the gap, and tells both sides.
      state = source.isAtGap() ? State.DROPPED : state;
    }
    if (!silenceReported && nowNanos - lastStatusNanos >= SECONDS.toNanos(REPORT_SILENCE_SECONDS)) {
      silenceReported = true;
      report(
          "has not answered for "
              + REPORT_SILENCE_SECONDS
              + " s. Its channel must be a journal too. Still trying.");
    }
    return work;
  }

  @Override
  public void reopen() {
    state = State.CONNECTING;
    lastStatusNanos = System.nanoTime();
    receipts = network.listen(Network.Stream.RECEIPTS);
    publication = network.publish(Network.Stream.RECORDS, remote);
  }

  private void sendOffer(long nowNanos) {
    String bound = publication.isConnected() && !leaving ? receipts.resolvedEndpoint() : null;
    if (bound == null) {
      return;
    }
    offer = source.offer(ThreadLocalRandom.current().nextLong(), Addresses.parse(bound).getPort());
    if (publication.offer(offer.encode()) > 0) {
      state = State.OFFERED;
      reconnectAtNanos = nowNanos + RECONNECT_NANOS;
    }
  }

  private void keepStatus(DirectBuffer buffer, int offset, int length) {
    if (length == Status.LENGTH && Status.connection(buffer, offset) == offer.connection()) {
      hasStatus = true;
      kept = Status.kept(buffer, offset);
      if (state == State.OFFERED) {
        firstStatus = Status.decode(buffer, offset, length);
      }
    }
  }

  private void onStatus(long nowNanos) {
    lastStatusNanos = nowNanos;
    if (silenceReported) {
      silenceReported = false;
      report("answers now.");
    }
    if (state == State.OFFERED) {
      answer(Objects.requireNonNull(firstStatus));
    } else if (state == State.LINKED) {
      reconnectAtNanos = nowNanos + RECONNECT_NANOS;
      if (!source.confirm(kept)) {
        state = State.DROPPED;
        report("confirmed messages that were not sent. Connecting again.");
      }
    }
  }

  private void answer(Status replica) {
    Verdict verdict = source.resume(offer, replica);
    boolean sent = publication.offer(verdict.encode()) > 0;
    reconnectAtNanos = System.nanoTime() + RECONNECT_NANOS;
    Refusal refusal = verdict.refusal();
    if (refusal == null) {
      state = sent ? State.LINKED : State.DROPPED;
      return;
    }
    state = State.REFUSED;
    throw new BridgeException(
        "Cannot replicate "
            + source.path()
            + " to "
            + Addresses.text(remote)
            + ". "
            + refusal.explain(replica, verdict.number()));
  }

  private void report(String what) {
    listener.accept(
        new Notice(Notice.Kind.LINK, "The bridge in at " + Addresses.text(remote) + " " + what));
  }

  @Override
  public void beginLeaving() {
    leaving = true;
  }

  @Override
  public boolean isSettled() {
    return state != State.REFUSED && (state != State.LINKED || source.isConfirmed());
  }
}
