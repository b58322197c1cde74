package io.ringpipe.bridge;

import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.aeron.Subscription;
import io.aeron.logbuffer.FragmentHandler;
import java.net.InetSocketAddress;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A bridge in. It serves the connection that said hello last, because the connection of a dead
 * bridge out looks alive for some seconds, and its successor should not have to wait.
 */
final class Inbound implements Half {
  private static final FragmentHandler DISCARD = (buffer, offset, length, header) -> {};

  private final Sink sink;
  private final Network network;
  private final Consumer<? super Notice> listener;
  private final Consumer<Image> imagePoller = this::pollIfNotServed;
  private final FragmentHandler helloReader =
      (buffer, offset, length, header) -> {
        newHello = Hello.decode(buffer, offset, length);
        isFromJournal = Replication.Offer.decode(buffer, offset, length) != null;
      };

  private Subscription subscription;
  private @Nullable Connection connection;
  private @Nullable Hello lastHello;
  private @Nullable Hello newHello;
  private @Nullable Image newImage;
  private boolean isFromJournal;
  private long epoch;
  private boolean leaving;

  Inbound(Sink sink, Network network, Consumer<? super Notice> listener) {
    this.sink = sink;
    this.network = network;
    this.listener = listener;
    subscription = network.listen(Network.Stream.RECORDS);
  }

  @Override
  public int work(long nowNanos) throws InterruptedException {
    subscription.forEachImage(imagePoller);
    if (newImage != null) {
      accept(newImage, newHello, nowNanos);
      newImage = null;
    }
    Connection current = connection;
    if (current == null) {
      return 0;
    }
    int work = leaving ? 0 : current.deliver();
    current.sendReceipt(leaving ? Receipt.LEAVING : Receipt.SERVING, nowNanos);
    if (current.isMalformed()) {
      report(
          "Dropped the connection from "
              + current.image.sourceIdentity()
              + ": it sent a malformed record.");
    }
    if (current.isMalformed() || current.isClosed()) {
      current.close();
      connection = null;
    }
    return work;
  }

  @Override
  public void reopen() {
    if (connection != null) {
      connection.close();
      connection = null;
    }
    newImage = null;
    subscription = network.listen(Network.Stream.RECORDS);
  }

  /** Reads a new image's hello, and drains the images that are not being served. */
  private void pollIfNotServed(Image image) {
    boolean served = connection != null && image.equals(connection.image);
    if (leaving || (!served && image.position() > 0)) {
      image.poll(DISCARD, Integer.MAX_VALUE);
    } else if (!served && newImage == null && image.poll(helloReader, 1) > 0) {
      newImage = image;
    }
  }

  private void accept(Image image, @Nullable Hello hello, long nowNanos)
      throws InterruptedException {
    if (hello == null) {
      report(
          "Ignored "
              + image.sourceIdentity()
              + (isFromJournal
                  ? ": it replicates a journal. Name a journal here too, with --kind journal."
                  : ": it is no bridge out of this version."));
      return;
    }
    Hello previous = lastHello;
    // A bridge out that is ahead of the sink was served by another bridge in meanwhile.
    boolean known =
        previous != null && previous.bridge() == hello.bridge() && hello.position() <= sink.flush();
    if (connection != null) {
      if (!known) {
        connection.sendReceipt(Receipt.REPLACED, nowNanos);
      }
      connection.close();
      connection = null;
    }
    if (!known) {
      epoch = ThreadLocalRandom.current().nextLong();
      sink.adopt(hello, previous != null && previous.channel() == hello.channel());
    }
    lastHello = hello;
    InetSocketAddress sender = Addresses.parse(image.sourceIdentity());
    ExclusivePublication receipts =
        network.publish(
            Network.Stream.RECEIPTS,
            new InetSocketAddress(sender.getAddress(), hello.receiptPort()));
    connection = new Connection(image, hello.connection(), epoch, receipts, sink);
  }

  private void report(String text) {
    listener.accept(new Notice(Notice.Kind.LINK, text));
  }

  @Override
  public void beginLeaving() {
    leaving = true;
    newImage = null;
  }

  /** The bridge out answers the last receipt by closing the connection. */
  @Override
  public boolean isSettled() {
    return connection == null || !connection.canSendReceipts();
  }
}
