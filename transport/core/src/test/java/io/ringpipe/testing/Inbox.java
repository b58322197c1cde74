package io.ringpipe.testing;

import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.agrona.DirectBuffer;

/** Collects what a receiver delivers. */
public final class Inbox implements MessageHandler {
  public final List<Letter> letters = new ArrayList<>();
  public final List<Long> flagged = new ArrayList<>();
  private final Receiver receiver;

  public Inbox(Receiver receiver) {
    this.receiver = receiver;
  }

  @Override
  public void onMessage(DirectBuffer buffer, int offset, int length) {
    Letter letter = Letter.of(buffer, offset, length);
    letters.add(letter);
    if (receiver.redelivered()) {
      flagged.add(letter.sequence());
    }
  }

  /** Polls, and never blocks, until this many have come in all. */
  public Inbox pollUntil(int count) {
    Await.until(
        count + " messages have come",
        () -> {
          while (receiver.poll(this, 1000) > 0) {}
          return letters.size() >= count;
        });
    return this;
  }

  public List<Long> sequences() {
    return letters.stream().map(Letter::sequence).toList();
  }

  public static List<Long> range(long from, long to) {
    return LongStream.range(from, to).boxed().toList();
  }
}
