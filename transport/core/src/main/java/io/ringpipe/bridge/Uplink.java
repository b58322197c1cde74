package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.aeron.ExclusivePublication;
import io.aeron.Subscription;
import io.aeron.logbuffer.FragmentHandler;
import java.net.InetSocketAddress;
import java.util.function.Consumer;

/** A bridge out's two streams to its bridge in. It connects anew whenever that falls silent. */
final class Uplink {
  /** Connecting again loses and repeats nothing, so a short silence is reason enough. */
  private static final long RECONNECT_NANOS = SECONDS.toNanos(2);

  private static final long REPORT_SILENCE_SECONDS = 10;

  private final Network network;
  private final InetSocketAddress remote;
  private final Consumer<? super Notice> listener;
  private final String adviceOnSilence;

  private Subscription receipts;
  private ExclusivePublication publication;
  private long reconnectAtNanos;
  private long lastAnswerNanos = System.nanoTime();
  private boolean silenceReported;

  Uplink(
      Network network,
      InetSocketAddress remote,
      Consumer<? super Notice> listener,
      String adviceOnSilence) {
    this.network = network;
    this.remote = remote;
    this.listener = listener;
    this.adviceOnSilence = adviceOnSilence;
    receipts = network.listen(Network.Stream.RECEIPTS);
    publication = network.publish(Network.Stream.RECORDS, remote);
  }

  String remote() {
    return Addresses.text(remote);
  }

  ExclusivePublication publication() {
    return publication;
  }

  int pollReceipts(FragmentHandler handler) {
    return receipts.poll(handler, Integer.MAX_VALUE);
  }

  /** Returns the port for receipts once Aeron has found a bridge in, and until then 0. */
  int receiptPortIfConnected() {
    String bound = publication.isConnected() ? receipts.resolvedEndpoint() : null;
    return bound == null ? 0 : Addresses.parse(bound).getPort();
  }

  /** Gives the bridge in its full time to answer, from now. */
  void awaitAnswer(long nowNanos) {
    reconnectAtNanos = nowNanos + RECONNECT_NANOS;
  }

  boolean isAnswerOverdue(long nowNanos) {
    return nowNanos - reconnectAtNanos >= 0;
  }

  void noteAnswer(long nowNanos) {
    lastAnswerNanos = nowNanos;
    if (silenceReported) {
      silenceReported = false;
      report("answers now.");
    }
  }

  void reportLongSilence(long nowNanos) {
    if (!silenceReported && nowNanos - lastAnswerNanos >= SECONDS.toNanos(REPORT_SILENCE_SECONDS)) {
      silenceReported = true;
      report(
          "has not answered for "
              + REPORT_SILENCE_SECONDS
              + " s. "
              + adviceOnSilence
              + "Still trying.");
    }
  }

  void reconnect() {
    publication.close();
    publication = network.publish(Network.Stream.RECORDS, remote);
  }

  /** Opens both streams on a new Aeron client. */
  void reopen() {
    lastAnswerNanos = System.nanoTime();
    receipts = network.listen(Network.Stream.RECEIPTS);
    publication = network.publish(Network.Stream.RECORDS, remote);
  }

  void reportFalseReceipt() {
    report("confirmed messages that were not sent. Connecting again.");
  }

  BridgeException replaced() {
    return new BridgeException(
        "Another bridge out has taken over the bridge in at "
            + remote()
            + ". Give each bridge out a bridge in of its own.");
  }

  private void report(String what) {
    listener.accept(new Notice(Notice.Kind.LINK, "The bridge in at " + remote() + " " + what));
  }
}
