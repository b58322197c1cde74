package io.ringpipe.bridge;

import io.aeron.logbuffer.FragmentHandler;
import java.net.InetSocketAddress;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.agrona.DirectBuffer;

/**
 * A bridge out. Aeron makes one connection reliable and ordered, but forgets what was in flight
 * when it ends. So each connection starts with a {@link Hello}, the first {@link Receipt} says
 * where to go on, and messages are consumed only when receipts cover them.
 */
final class Outbound implements Half {
  private enum State {
    /** Aeron has not found a bridge in yet. */
    CONNECTING,
    /** The hello is sent. */
    HELLO_SENT,
    LINKED,
    /** The bridge in has said that it is leaving, or has confirmed records that were never sent. */
    DROPPED,
    REPLACED
  }

  private final Source source;
  private final Backlog backlog;
  private final Uplink link;
  private final Consumer<? super Notice> listener;
  private final FragmentHandler receiptHandler =
      (buffer, offset, length, header) -> keepReceipt(buffer, offset, length);
  private final long id = ThreadLocalRandom.current().nextLong();

  private long connection;
  private State state = State.CONNECTING;
  private long unconfirmedAtHello;
  private boolean everLinked;
  private boolean hasDeferred;
  private boolean leaving;
  private long linkedEpoch;

  // The newest receipt. It is acted on outside Aeron's poll, which would swallow a failure.
  private boolean hasReceipt;
  private long receiptEpoch;
  private long receiptPosition;
  private long receiptPlace;
  private long receiptState;

  Outbound(
      Source source,
      Backlog backlog,
      Network network,
      InetSocketAddress remote,
      Consumer<? super Notice> listener) {
    this.source = source;
    this.backlog = backlog;
    this.listener = listener;
    link = new Uplink(network, remote, listener, "");
  }

  @Override
  public int work(long nowNanos) {
    int work = link.pollReceipts(receiptHandler);
    if (hasReceipt) {
      hasReceipt = false;
      onReceipt(nowNanos);
    }
    if (state == State.CONNECTING) {
      sendHello(nowNanos);
    } else if (state == State.DROPPED || link.isAnswerOverdue(nowNanos)) {
      link.reconnect();
      state = State.CONNECTING;
    } else if (state == State.LINKED) {
      work += relay(nowNanos);
    }
    link.reportLongSilence(nowNanos);
    return work;
  }

  @Override
  public void reopen() {
    state = State.CONNECTING;
    link.reopen();
  }

  private int relay(long nowNanos) {
    int taken = leaving ? 0 : source.poll(nowNanos);
    hasDeferred |= taken > 0;
    consumeIfConfirmed();
    return taken + backlog.sendTo(link.publication());
  }

  private void consumeIfConfirmed() {
    if (backlog.clearIfConfirmed() && hasDeferred) {
      hasDeferred = false;
      source.consumeDeferred();
    }
  }

  private void sendHello(long nowNanos) {
    int receiptPort = link.receiptPortIfConnected();
    if (receiptPort == 0) {
      return;
    }
    connection = ThreadLocalRandom.current().nextLong();
    unconfirmedAtHello = backlog.countUnconfirmed();
    Hello hello =
        new Hello(
            connection,
            id,
            source.channelId(),
            backlog.confirmedPosition(),
            unconfirmedAtHello,
            receiptPort);
    if (link.publication().offer(hello.encode()) > 0) {
      state = State.HELLO_SENT;
      link.awaitAnswer(nowNanos);
    }
  }

  private void keepReceipt(DirectBuffer buffer, int offset, int length) {
    if ((state == State.HELLO_SENT || state == State.LINKED)
        && length == Receipt.LENGTH
        && Receipt.connection(buffer, offset) == connection) {
      hasReceipt = true;
      receiptEpoch = Receipt.epoch(buffer, offset);
      receiptPosition = Receipt.position(buffer, offset);
      receiptPlace = Receipt.place(buffer, offset);
      receiptState = Receipt.state(buffer, offset);
    }
  }

  private void onReceipt(long nowNanos) {
    if (!backlog.confirm(receiptPosition)) {
      state = State.DROPPED;
      link.reportFalseReceipt();
      return;
    }
    link.noteAnswer(nowNanos);
    link.awaitAnswer(nowNanos);
    if (state == State.HELLO_SENT) {
      begin();
    }
    consumeIfConfirmed();
    if (receiptState == Receipt.LEAVING) {
      backlog.markUnconfirmedAsNotArrived();
      state = State.DROPPED;
    } else if (receiptState == Receipt.REPLACED) {
      state = State.REPLACED;
      throw link.replaced();
    }
  }

  private void begin() {
    state = State.LINKED;
    backlog.rewind();
    if (!everLinked && receiptPlace > 0) {
      source.resumeAfter(receiptPlace);
    }
    if (receiptEpoch != linkedEpoch && unconfirmedAtHello > 0) {
      listener.accept(Notice.resent(unconfirmedAtHello));
    }
    everLinked = true;
    linkedEpoch = receiptEpoch;
  }

  @Override
  public void beginLeaving() {
    leaving = true;
  }

  @Override
  public boolean isSettled() {
    return state != State.LINKED || !hasDeferred;
  }
}
