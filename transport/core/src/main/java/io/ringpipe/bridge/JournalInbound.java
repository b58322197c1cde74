package io.ringpipe.bridge;

import io.aeron.ExclusivePublication;
import io.aeron.Image;
import io.aeron.Subscription;
import io.aeron.logbuffer.FragmentHandler;
import io.ringpipe.bridge.Replication.Offer;
import io.ringpipe.bridge.Replication.Status;
import io.ringpipe.internal.journal.replica.ReplicaEnd;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The bridge in of a replica. The last source to connect takes over, and the one before it is told
 * so. One of another journal is refused, and disturbs nobody. See {@link Replication}.
 */
final class JournalInbound implements Half {
  private static final FragmentHandler DISCARD = (buffer, offset, length, header) -> {};

  private final ReplicaEnd replica;
  private final Network network;
  private final Consumer<? super Notice> listener;
  private final List<ReplicaConnection> connections = new ArrayList<>();
  private final Consumer<Image> imagePoller = this::pollIfNotServed;
  private final FragmentHandler offerReader =
      (buffer, offset, length, header) -> newOffer = Offer.decode(buffer, offset, length);

  private Subscription subscription;
  private @Nullable Offer newOffer;
  private @Nullable Image newImage;
  private boolean leaving;

  JournalInbound(ReplicaEnd replica, Network network, Consumer<? super Notice> listener) {
    this.replica = replica;
    this.network = network;
    this.listener = listener;
    subscription = network.listen(Network.Stream.RECORDS);
  }

  @Override
  public int work(long nowNanos) {
    if (leaving) {
      return 0;
    }
    subscription.forEachImage(imagePoller);
    Image image = newImage;
    if (image != null) {
      newImage = null;
      accept(image, newOffer);
    }
    int work = 0;
    for (int i = connections.size() - 1; i >= 0; i--) {
      work += connections.get(i).work(nowNanos);
      if (connections.get(i).isOver()) {
        connections.remove(i).close();
        replica.sync();
      }
    }
    return work;
  }

  @Override
  public void reopen() {
    connections.forEach(ReplicaConnection::close);
    connections.clear();
    newImage = null;
    subscription = network.listen(Network.Stream.RECORDS);
  }

  /** Reads a new image's offer, and drains the images that are not being served. */
  private void pollIfNotServed(Image image) {
    for (int i = 0; i < connections.size(); i++) {
      if (image.equals(connections.get(i).image)) {
        return;
      }
    }
    if (image.position() > 0) {
      image.poll(DISCARD, Integer.MAX_VALUE);
    } else if (newImage == null && image.poll(offerReader, 1) > 0) {
      newImage = image;
    }
  }

  private void accept(Image image, @Nullable Offer offer) {
    if (offer == null) {
      listener.accept(
          new Notice(
              Notice.Kind.LINK,
              "Ignored "
                  + image.sourceIdentity()
                  + ": it is no bridge out of a journal, and only that can feed a journal."));
      return;
    }
    // Before the source hears of the end, since it then lets go of all that comes earlier.
    replica.sync();
    Status status =
        new Status(
            offer.connection(), replica.origin(), replica.maxMessageSize(), replica.end(), 0);
    Follower follower =
        new Follower(
            image.sourceIdentity(), offer, status, new ReceivedBytes(image), replica, listener);
    if (Refusal.atFirstSight(offer, status) == null) {
      connections.forEach(earlier -> earlier.giveWayTo(follower));
    }
    InetSocketAddress sender = Addresses.parse(image.sourceIdentity());
    ExclusivePublication receipts =
        network.publish(
            Network.Stream.RECEIPTS,
            new InetSocketAddress(sender.getAddress(), offer.receiptPort()));
    connections.add(new ReplicaConnection(image, follower, status, receipts));
  }

  @Override
  public void beginLeaving() {
    leaving = true;
    replica.sync();
  }

  /** A lost receipt does no harm: the next connection starts from the replica's end. */
  @Override
  public boolean isSettled() {
    return true;
  }
}
