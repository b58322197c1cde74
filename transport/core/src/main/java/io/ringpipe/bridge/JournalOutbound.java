package io.ringpipe.bridge;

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
  private enum State {
    CONNECTING,
    OFFERED,
    LINKED,
    /** The refusal is on its way, so that the bridge in can report it too. */
    REFUSED,
    DROPPED
  }

  private final JournalSource source;
  private final Uplink link;
  private final FragmentHandler statusHandler =
      (buffer, offset, length, header) -> keepStatus(buffer, offset, length);

  private State state = State.CONNECTING;
  private Offer offer = new Offer(0, 0, 0, 0);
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
    link = new Uplink(network, remote, listener, "Its channel must be a journal too. ");
    source.markStarted();
  }

  @Override
  public int work(long nowNanos) {
    int work = link.pollReceipts(statusHandler);
    if (hasStatus) {
      hasStatus = false;
      onStatus(nowNanos);
    }
    if (state == State.CONNECTING) {
      sendOffer(nowNanos);
    } else if (state == State.REFUSED) {
      state =
          kept == Status.REFUSAL_HEARD || link.isAnswerOverdue(nowNanos) ? State.DROPPED : state;
    } else if (state == State.DROPPED || link.isAnswerOverdue(nowNanos)) {
      link.reconnect();
      state = State.CONNECTING;
    } else if (state == State.LINKED) {
      work += source.sendTo(link.publication(), !leaving);
      // The next connection finds a gap, and tells both sides.
      state = source.needsNewConnection() ? State.DROPPED : state;
    }
    link.reportLongSilence(nowNanos);
    return work;
  }

  @Override
  public void reopen() {
    state = State.CONNECTING;
    link.reopen();
  }

  private void sendOffer(long nowNanos) {
    int receiptPort = leaving ? 0 : link.receiptPortIfConnected();
    if (receiptPort == 0) {
      return;
    }
    offer = source.offer(ThreadLocalRandom.current().nextLong(), receiptPort);
    if (link.publication().offer(offer.encode()) > 0) {
      state = State.OFFERED;
      link.awaitAnswer(nowNanos);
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
    link.noteAnswer(nowNanos);
    if (state == State.OFFERED) {
      answer(Objects.requireNonNull(firstStatus));
    } else if (state == State.LINKED && kept == Status.REPLACED) {
      state = State.DROPPED;
      throw link.replaced();
    } else if (state == State.LINKED) {
      link.awaitAnswer(nowNanos);
      if (!source.confirm(kept)) {
        state = State.DROPPED;
        link.reportFalseReceipt();
      }
    }
  }

  private void answer(Status replica) {
    Verdict verdict = source.resume(offer, replica);
    boolean sent = link.publication().offer(verdict.encode()) > 0;
    link.awaitAnswer(System.nanoTime());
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
            + link.remote()
            + ". "
            + refusal.explain(replica, verdict.number()));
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
