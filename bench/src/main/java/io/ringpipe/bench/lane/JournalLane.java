package io.ringpipe.bench.lane;

import static java.util.Objects.requireNonNull;

import io.ringpipe.MessageHandler;
import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Family;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Setup;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Optional;
import org.agrona.BitUtil;
import org.agrona.IoUtil;
import org.jspecify.annotations.Nullable;

/**
 * Ringpipe's journal. For rates it is treated as Chronicle Queue is: a new one for each turn, which
 * ends early at the same budget. The retaining variant keeps one journal, and removes its old files
 * inside the timed part.
 */
final class JournalLane extends Lane implements Store {
  private static final int ROLLING_FILE_BYTES = 8 << 20;
  private static final int RECORD_HEADER_BYTES = 24;

  /** Small, so that a long run goes through thousands of files. */
  private static final long LONG_RUN_RETAINED_BYTES = 8 << 20;

  private final boolean retains;
  private @Nullable Writing writing;
  private @Nullable Reading reading;
  private @Nullable Link link;
  private int round;

  JournalLane(boolean retains) {
    super(retains ? "ringpipe-journal-retaining" : "ringpipe-journal", false, Family.JOURNAL);
    this.retains = retains;
  }

  /** How many messages lie between two rolls when latency is measured. */
  static int messagesPerFile(Setup setup) {
    int record = BitUtil.align(RECORD_HEADER_BYTES + setup.size().max(), Long.BYTES);
    return ROLLING_FILE_BYTES / record;
  }

  @Override
  public boolean ours() {
    return true;
  }

  @Override
  public Optional<String> obstacle(Scenario scenario) {
    return Optional.empty();
  }

  @Override
  public boolean routine(Scenario scenario) {
    return !retains || scenario.measure() == Measure.JOURNAL_APPEND;
  }

  @Override
  public Outlet sender(Link link) {
    this.link = link;
    writing = new Writing();
    return writing;
  }

  @Override
  public Inlet receiver(Link link, Verifier verifier) {
    this.link = link;
    reading = new Reading(verifier::onMessage);
    return reading;
  }

  @Override
  public void resume() {
    Link own = requireNonNull(link);
    Setup setup = own.setup();
    boolean longRun = setup.use() == Setup.Use.RETAIN;
    if (++round == 1 || isNewEachTurn()) {
      Journal journal = describe(own);
      if (writing != null) {
        if (own.index() == 0) {
          IoUtil.delete(own.folderOf(round - 1).toFile(), false);
        }
        writing.appender = journal.appender();
      } else {
        // Only a name keeps retention from overtaking a reader.
        requireNonNull(reading).reader =
            retains || longRun ? journal.reader("bench") : journal.reader();
      }
    }
    if (writing != null && !longRun) {
      writing.budget = ChronicleLane.BUDGET_BYTES / setup.topology().senders();
    }
  }

  @Override
  public void pause() {
    if (isNewEachTurn() && writing != null) {
      writing.detach();
    }
    if (isNewEachTurn() && reading != null) {
      reading.detach();
    }
  }

  private boolean isNewEachTurn() {
    Setup.Use use = requireNonNull(link).setup().use();
    return !retains && (use == Setup.Use.APPEND || use == Setup.Use.RECORD);
  }

  private Journal describe(Link own) {
    Journal journal = Journal.at(own.folderOf(round));
    return switch (own.setup().use()) {
      case RETAIN -> journal.retain(LONG_RUN_RETAINED_BYTES);
      case ROLL ->
          (retains ? journal.retain(8L * ROLLING_FILE_BYTES) : journal)
              .capacity(ROLLING_FILE_BYTES);
      // The reader of two appenders comes after them, so a whole turn has to fit.
      case RECORD -> retains ? journal.retain(4 * ChronicleLane.BUDGET_BYTES) : journal;
      default -> retains ? journal.retain(ChronicleLane.BUDGET_BYTES) : journal;
    };
  }

  @Override
  public Outlet append(Path folder) {
    Writing opened = new Writing();
    opened.appender = Journal.at(folder).appender();
    return opened;
  }

  @Override
  public Reader read(Path folder, From from, long key, MessageHandler handler) {
    Journal journal = Journal.at(folder);
    Reading opened = new Reading(handler);
    opened.reader =
        (switch (from) {
              case OLDEST -> journal;
              case NUMBER -> journal.startAt(key);
              case TIME -> journal.startAt(Instant.ofEpochSecond(0, key));
            })
            .reader();
    return opened;
  }

  private static final class Writing implements Outlet {
    private @Nullable Appender appender;
    private long budget = Long.MAX_VALUE;

    @Override
    public boolean trySend(Source source) {
      if (!requireNonNull(appender).trySend(source.buffer(), source.offset(), source.length())) {
        return false;
      }
      budget -= source.length();
      return true;
    }

    @Override
    public boolean exhausted() {
      return budget <= 0;
    }

    @Override
    public void detach() {
      requireNonNull(appender).close();
    }
  }

  private static final class Reading implements Reader {
    private final MessageHandler handler;
    private @Nullable JournalReader reader;

    Reading(MessageHandler handler) {
      this.handler = handler;
    }

    @Override
    public int poll(int limit) {
      return requireNonNull(reader).poll(handler, limit);
    }

    @Override
    public long number() {
      return requireNonNull(reader).sequence();
    }

    @Override
    public long timeNanos() {
      return requireNonNull(reader).timeNanos();
    }

    @Override
    public void detach() {
      requireNonNull(reader).close();
    }
  }
}
