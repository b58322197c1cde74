package io.ringpipe.bridge;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.aeron.ExclusivePublication;
import io.aeron.Image;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** A bridge in's side of one connection: it joins frames into records, and sends receipts. */
final class Connection implements AutoCloseable {
  private static final long HEARTBEAT_NANOS = MILLISECONDS.toNanos(200);

  final Image image;
  private final long id;
  private final long epoch;
  private final ExclusivePublication receipts;
  private final Sink sink;
  private final UnsafeBuffer receipt = new UnsafeBuffer(new byte[Receipt.LENGTH]);
  private final ReceivedBytes received;

  private boolean malformed;
  private long sentPosition = -1;
  private long sentState;
  private long sentAtNanos;

  Connection(Image image, long id, long epoch, ExclusivePublication receipts, Sink sink) {
    this.image = image;
    received = new ReceivedBytes(image);
    this.id = id;
    this.epoch = epoch;
    this.receipts = receipts;
    this.sink = sink;
  }

  /** Feeds the sink. While that is full, no frame is read, and so Aeron holds the sender back. */
  int deliver() throws InterruptedException {
    int work = hasWholeRecord() ? 0 : received.readFrames(ReceivedBytes.FRAME_LIMIT);
    while (hasWholeRecord() && sink.offer(received.buffer(), received.offset())) {
      received.skip(Records.HEADER_LENGTH + Records.length(received.buffer(), received.offset()));
      work++;
    }
    return work;
  }

  private boolean hasWholeRecord() {
    if (received.length() < Records.HEADER_LENGTH) {
      return false;
    }
    DirectBuffer bytes = received.buffer();
    int head = received.offset();
    int kind = Records.kind(bytes, head);
    int length = Records.length(bytes, head);
    malformed = !Records.isWellFormed(kind, length);
    if (!malformed && Records.isMessage(kind)) {
      sink.requireFits(length);
    }
    return !malformed && received.length() - Records.HEADER_LENGTH >= length;
  }

  boolean isMalformed() {
    return malformed;
  }

  /** Sends a receipt if the position or state has changed, or a heartbeat is due. */
  void sendReceipt(long state, long nowNanos) {
    long position = sink.flush();
    if (position != sentPosition
        || state != sentState
        || nowNanos - sentAtNanos >= HEARTBEAT_NANOS) {
      Receipt.encode(receipt, id, epoch, position, sink.place(), state);
      if (receipts.offer(receipt) > 0) {
        sentPosition = position;
        sentState = state;
        sentAtNanos = nowNanos;
      }
    }
  }

  /** Tells whether the bridge out has closed the connection, or has long been silent. */
  boolean isClosed() {
    return image.isClosed() || image.isEndOfStream();
  }

  boolean canSendReceipts() {
    return receipts.isConnected();
  }

  @Override
  public void close() {
    sink.dropOpenBatch();
    receipts.close();
  }
}
