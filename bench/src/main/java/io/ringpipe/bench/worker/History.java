package io.ringpipe.bench.worker;

import io.ringpipe.MessageHandler;
import io.ringpipe.bench.lane.Lane.Outlet;
import io.ringpipe.bench.lane.Store;
import io.ringpipe.bench.lane.Store.From;
import io.ringpipe.bench.lane.Store.Reader;
import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.VerificationException;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Size;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** Fills a store once for each length, and times replays, openings and seeks in it. */
final class History {
  private static final int POLL_LIMIT = 256;
  private static final int POLLS_PER_CLOCK_READ = 16;
  private static final int BOOKMARKS = 1000;

  /**
   * A message to seek: the store's two keys for it, and the stamp that it must turn out to have.
   */
  private record Bookmark(long number, long timeNanos, long stamp) {}

  private final Map<Long, List<Bookmark>> bookmarks = new HashMap<>();
  private final Store store;
  private final Path files;
  private final Size size;
  private final Meter meter;
  private long lastStamp;
  private int seeks;
  private final MessageHandler noteStamp =
      (buffer, offset, length) -> lastStamp = buffer.getLong(offset);

  History(Store store, Path files, Size size, Meter meter) {
    this.store = store;
    this.files = files;
    this.size = size;
    this.meter = meter;
  }

  void fill(long messages) throws IOException {
    if (Files.exists(folder(messages))) {
      return;
    }
    Source source = new Source(0, size, false);
    Outlet outlet = store.append(folder(messages));
    while (source.count() < messages) {
      if (outlet.trySend(source)) {
        source.advance();
      }
    }
    outlet.detach();
  }

  Tally visit(Order order, long durationNs, long messages) throws Exception {
    meter.prepare();
    if (order == Order.REPLAY) {
      return meter.tally(replay(durationNs, messages), 0);
    }
    Path folder = folder(messages);
    List<Bookmark> targets = order == Order.OPEN_APPENDERS ? List.of() : bookmarksIn(messages);
    long openings = 0;
    meter.start();
    long deadline = System.nanoTime() + durationNs;
    do {
      if (order == Order.OPEN_APPENDERS) {
        store.append(folder).detach();
      } else {
        seek(folder, targets.get(seeks++ % targets.size()), order == Order.SEEK_TIMES);
      }
      openings++;
    } while (System.nanoTime() < deadline);
    meter.stop();
    return meter.tally(openings, 0);
  }

  /** The reader is new, so it pays for mapping each page. Its opening is not timed. */
  private long replay(long durationNs, long messages) throws Exception {
    Verifier verifier = new Verifier(1, false);
    Reader reader = store.read(folder(messages), From.OLDEST, 0, verifier::onMessage);
    meter.start();
    long deadline = System.nanoTime() + durationNs;
    boolean more;
    do {
      more = pollSome(reader);
    } while (more && System.nanoTime() < deadline);
    meter.stop();
    reader.detach();
    if (!more && verifier.count() != messages) {
      throw new VerificationException(verifier.count() + " of " + messages + " were replayed");
    }
    return verifier.count();
  }

  private static boolean pollSome(Reader reader) throws Exception {
    for (int i = 0; i < POLLS_PER_CLOCK_READ; i++) {
      if (reader.poll(POLL_LIMIT) == 0) {
        return false;
      }
    }
    return true;
  }

  private void seek(Path folder, Bookmark target, boolean byTime) throws Exception {
    Reader reader =
        byTime
            ? store.read(folder, From.TIME, target.timeNanos(), noteStamp)
            : store.read(folder, From.NUMBER, target.number(), noteStamp);
    int read = reader.poll(1);
    reader.detach();
    if (read != 1 || lastStamp != target.stamp()) {
      throw new VerificationException("a seek did not find " + target);
    }
  }

  /** Messages from all over the store, in a random order. Each is the first of its time. */
  private List<Bookmark> bookmarksIn(long messages) throws Exception {
    List<Bookmark> found = bookmarks.computeIfAbsent(messages, any -> new ArrayList<>());
    if (found.isEmpty()) {
      Random random = new Random(15);
      Reader reader = store.read(folder(messages), From.OLDEST, 0, noteStamp);
      while (reader.poll(1 + random.nextInt((int) (2 * messages / BOOKMARKS))) > 0) {
        long earlier = reader.timeNanos();
        while (reader.poll(1) > 0) {
          if (earlier == 0 || reader.timeNanos() > earlier) {
            found.add(new Bookmark(reader.number(), reader.timeNanos(), lastStamp));
            break;
          }
        }
      }
      reader.detach();
      Collections.shuffle(found, random);
    }
    return found;
  }

  private Path folder(long messages) {
    return files.resolve("history-" + messages);
  }
}
