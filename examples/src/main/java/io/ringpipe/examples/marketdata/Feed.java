package io.ringpipe.examples.marketdata;

import io.ringpipe.Claim;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import java.util.List;
import java.util.zip.CRC32;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** The feed handler: records and broadcasts each message, and keeps the board up to date. */
final class Feed implements AutoCloseable {
  private final BoardWriter board;
  private final Publisher publisher;
  private final @Nullable Appender recorder;
  private final Ledger ledger = new Ledger();
  private final UnsafeBuffer wrapper = new UnsafeBuffer();
  private final CRC32 crc = new CRC32();
  private long sent;

  Feed(Channels channels, @Nullable Journal journal) {
    recorder = journal == null ? null : journal.label("feed").appender();
    if (recorder != null) {
      recorder.type(Channels.ITCH_TYPE);
    }
    board = channels.board().label("feed").writer();
    publisher = channels.broadcast().label("feed").publisher();
    publisher.type(Channels.ITCH_TYPE);
  }

  /** Waits if a lossless subscriber is a whole buffer behind. */
  void publish(byte[] message, int length) throws InterruptedException {
    wrapper.wrap(message);
    if (recorder != null) {
      recorder.send(wrapper, 0, length);
    }
    try (Claim claim = publisher.claim(length)) {
      claim.buffer().putBytes(0, message, 0, length);
      claim.commit();
    }
    long sequence = publisher.lastSequence();
    int locate = ledger.apply(sequence, wrapper, 0);
    if (locate != Ledger.UNCHANGED) {
      ledger.post(locate, board);
    }
    board.advanceWatermark(sequence);
    crc.update(message, 0, length);
    sent++;
  }

  void end() throws InterruptedException {
    if (recorder != null) {
      recorder.type(Channels.END_TYPE);
      recorder.send(new byte[0]);
    }
    publisher.type(Channels.END_TYPE);
    publisher.send(new byte[0]);
  }

  long sent() {
    return sent;
  }

  long crc() {
    return crc.getValue();
  }

  List<Ticker> tickers() {
    return ledger.tickers();
  }

  @Override
  public void close() {
    publisher.close();
    board.close();
    if (recorder != null) {
      recorder.close();
    }
  }
}
