package io.ringpipe.examples.marketdata;

import io.ringpipe.MessageHandler;
import io.ringpipe.board.Board;
import io.ringpipe.board.BoardReader;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.IntConsumer;
import java.util.zip.CRC32;
import org.agrona.DirectBuffer;

/**
 * Keeps a ledger from the journal. As a process it is a named reader that can be killed anywhere:
 * the journal keeps its place, and a board of its own keeps its books.
 */
final class Bookkeeper implements MessageHandler {
  static final String NAME = "restarted";

  private static final int BATCH = 256;

  private final JournalReader reader;
  private final Ledger ledger;
  private final IntConsumer save;
  private final CRC32 crc = new CRC32();
  private final byte[] copy = new byte[Itch.MAX_LENGTH];
  private long first;
  private long received;
  private long lost;
  private boolean ended;

  private Bookkeeper(JournalReader reader, Ledger ledger, IntConsumer save) {
    this.reader = reader;
    this.ledger = ledger;
    this.save = save;
  }

  /** Takes the name of the channels, and the journal's folder. */
  public static void main(String[] args) throws IOException, InterruptedException {
    Channels channels = new Channels(args[0]);
    FeedLink feed = new FeedLink(channels);
    Board books = channels.books().label(NAME);
    try (DataOutputStream toFeed = feed.reportStream()) {
      feed.awaitTurnToJoin();
      try (JournalReader reader = Journal.at(Path.of(args[1])).label(NAME).reader(NAME);
          BoardWriter saved = books.writer()) {
        Ledger ledger = new Ledger();
        try (BoardReader earlier = books.reader()) {
          earlier.pollChanges(ledger::restore, removed -> {});
        }
        feed.confirmJoined();
        new Bookkeeper(reader, ledger, locate -> ledger.post(locate, saved)).run().writeTo(toFeed);
      }
    }
  }

  /** Works the books out afresh from a finished recording. */
  static Report replay(Journal journal) throws InterruptedException {
    try (JournalReader reader = journal.label("replay").reader()) {
      return new Bookkeeper(reader, new Ledger(), locate -> {}).run();
    }
  }

  private Report run() throws InterruptedException {
    while (!ended) {
      reader.receive(this, BATCH);
    }
    return new Report(received, lost, first - 1, 0, crc.getValue(), ledger.tickers());
  }

  @Override
  public void onMessage(DirectBuffer buffer, int offset, int length) {
    if (first == 0) {
      first = reader.sequence();
    }
    lost += reader.lostBefore();
    if (reader.type() == Channels.END_TYPE) {
      ended = true;
      return;
    }
    // The entry is saved before the place moves. If a death comes between the two, the message
    // comes again, and the ledger skips it by its sequence number.
    int locate = ledger.apply(reader.sequence(), buffer, offset);
    if (locate != Ledger.UNCHANGED) {
      save.accept(locate);
    }
    buffer.getBytes(offset, copy, 0, length);
    crc.update(copy, 0, length);
    received++;
  }
}
