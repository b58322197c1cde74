package io.ringpipe.bench.lane;

import static java.util.Objects.requireNonNull;

import io.ringpipe.MessageHandler;
import io.ringpipe.bench.message.Source;
import io.ringpipe.bench.message.Verifier;
import io.ringpipe.bench.scenario.Family;
import io.ringpipe.bench.scenario.Measure;
import io.ringpipe.bench.scenario.Scenario;
import io.ringpipe.bench.scenario.Setup;
import java.nio.file.Path;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import net.openhft.chronicle.bytes.Bytes;
import net.openhft.chronicle.bytes.PointerBytesStore;
import net.openhft.chronicle.queue.ChronicleQueue;
import net.openhft.chronicle.queue.ExcerptAppender;
import net.openhft.chronicle.queue.ExcerptTailer;
import net.openhft.chronicle.queue.impl.single.SingleChronicleQueueBuilder;
import net.openhft.chronicle.wire.DocumentContext;
import org.agrona.IoUtil;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Chronicle Queue, written as raw bytes and read in place. It keeps all that it is given, so each
 * round has a new queue and ends early when that has grown to its budget. Only latency across rolls
 * is measured on one lasting queue.
 *
 * <p>Its makers advise a pretoucher on a spare core, but {@code pretouch()} does nothing in the
 * open-source edition. The pretouched variant does that work itself before the clock starts.
 */
final class ChronicleLane extends Lane implements Store {
  static final long BUDGET_BYTES = 256 << 20;

  private static final int PAGE_BYTES = 4096;

  /** What Chronicle adds to a message: a header, and at most its share of the index. */
  private static final int OVERHEAD_BYTES = 8;

  private final boolean pretouched;
  private @Nullable Appender appender;
  private @Nullable Tailer tailer;
  private @Nullable Link out;
  private @Nullable Link in;
  private int round;

  ChronicleLane(boolean pretouched) {
    super(
        pretouched ? "chronicle-queue/pretouched" : "chronicle-queue",
        false,
        Family.PIPE,
        Family.QUEUE,
        Family.FAN_OUT,
        Family.JOURNAL);
    this.pretouched = pretouched;
  }

  @Override
  public Optional<String> obstacle(Scenario scenario) {
    return new Obstacles(scenario)
        .noWorkSharing()
        .noBlocking()
        .noLaps()
        .noClaims()
        .when(scenario.measure() == Measure.JOURNAL_SEEK_TIME, "its records have no time")
        .when(scenario.measure() == Measure.JOURNAL_LONG_RUN, "no retention")
        .first();
  }

  @Override
  public boolean routine(Scenario scenario) {
    if (scenario.measure().isOfJournal()) {
      return true;
    }
    return !pretouched && scenario.isPrimary() && scenario.topology().isPair();
  }

  @Override
  public Outlet sender(Link link) {
    out = link;
    appender = new Appender();
    return appender;
  }

  @Override
  public Inlet receiver(Link link, Verifier verifier) {
    in = link;
    tailer = new Tailer(verifier::onMessage);
    return tailer;
  }

  @Override
  public void resume() {
    round++;
    if (appender != null) {
      resume(appender, requireNonNull(out));
    }
    if (tailer != null && (round == 1 || !lasts(requireNonNull(in)))) {
      Link link = requireNonNull(in);
      ExcerptTailer opened = tailer.open(describe(link).build());
      for (int sender = 0; sender < link.setup().topology().senders(); sender++) {
        Link.await(() -> opened.readText() != null);
      }
    }
  }

  private void resume(Appender writing, Link link) {
    Setup setup = link.setup();
    if (round == 1 || !lasts(link)) {
      if (link.index() == 0) {
        IoUtil.delete(link.folderOf(round - 1).toFile(), false);
      }
      SingleChronicleQueueBuilder builder = describe(link);
      if (lasts(link)) {
        // It rolls by the day, so its clock gains a day where a journal would begin a file.
        long perFile = JournalLane.messagesPerFile(setup);
        builder.timeProvider(
            () -> System.currentTimeMillis() + TimeUnit.DAYS.toMillis(writing.sent / perFile));
      }
      // A first excerpt has both sides create and map the file before the clock starts.
      writing.open(builder.build()).writeText("start");
    }
    writing.budget = BUDGET_BYTES / setup.topology().senders();
    if (pretouched) {
      long length = setup.size().max();
      long messages = lasts(link) ? JournalLane.messagesPerFile(setup) : BUDGET_BYTES / length;
      writing.pretouch(messages * (length + OVERHEAD_BYTES));
    }
  }

  @Override
  public void pause() {
    if (appender != null && !lasts(requireNonNull(out))) {
      appender.detach();
    }
    if (tailer != null && !lasts(requireNonNull(in))) {
      tailer.detach();
    }
  }

  private static boolean lasts(Link link) {
    return link.setup().use() == Setup.Use.ROLL;
  }

  private SingleChronicleQueueBuilder describe(Link link) {
    SingleChronicleQueueBuilder builder = describe(link.folderOf(round));
    // One block holds a whole turn, so that no mapping is made or dropped in the timed part.
    return pretouched && !lasts(link) ? builder.blockSize(2 * BUDGET_BYTES) : builder;
  }

  private static SingleChronicleQueueBuilder describe(Path folder) {
    return ChronicleQueue.singleBuilder(folder).checkInterrupts(false);
  }

  @Override
  public Outlet append(Path folder) {
    Appender opened = new Appender();
    opened.open(describe(folder).build());
    return opened;
  }

  @Override
  public Reader read(Path folder, From from, long key, MessageHandler handler) {
    Tailer opened = new Tailer(handler);
    ExcerptTailer excerpts = opened.open(describe(folder).build());
    if (from == From.TIME || (from == From.NUMBER && !excerpts.moveToIndex(key))) {
      throw new IllegalArgumentException("cannot start at the " + from + " " + key);
    }
    return opened;
  }

  private static final class Appender implements Outlet {
    private final PointerBytesStore message = new PointerBytesStore();
    private @Nullable ChronicleQueue queue;
    private @Nullable ExcerptAppender excerpts;
    private long budget;
    private long sent;

    ExcerptAppender open(ChronicleQueue opened) {
      queue = opened;
      excerpts = opened.createAppender();
      return excerpts;
    }

    /** Takes a write fault on each page ahead, and changes none. */
    void pretouch(long length) {
      Bytes<?> bytes = requireNonNull(requireNonNull(excerpts).wire()).bytes();
      long start = bytes.writePosition() & -PAGE_BYTES;
      for (long offset = PAGE_BYTES; offset <= length; offset += PAGE_BYTES) {
        bytes.compareAndSwapInt(start + offset, 0, 0);
      }
    }

    @Override
    public boolean trySend(Source source) {
      message.set(source.buffer().addressOffset() + source.offset(), source.length());
      requireNonNull(excerpts).writeBytes(message);
      budget -= source.length();
      sent++;
      return true;
    }

    @Override
    public boolean exhausted() {
      return budget <= 0;
    }

    @Override
    public void abandon(int length) {
      requireNonNull(requireNonNull(excerpts).writingDocument().wire()).bytes().writeSkip(length);
    }

    @Override
    public void detach() {
      requireNonNull(queue).close();
    }
  }

  private static final class Tailer implements Reader {
    private final UnsafeBuffer view = new UnsafeBuffer(0, 0);
    private final MessageHandler handler;
    private @Nullable ChronicleQueue queue;
    private @Nullable ExcerptTailer excerpts;

    Tailer(MessageHandler handler) {
      this.handler = handler;
    }

    ExcerptTailer open(ChronicleQueue opened) {
      queue = opened;
      excerpts = opened.createTailer();
      return excerpts;
    }

    @Override
    public int poll(int limit) {
      for (int count = 0; count < limit; count++) {
        try (DocumentContext document = requireNonNull(excerpts).readingDocument()) {
          if (!document.isPresent()) {
            return count;
          }
          Bytes<?> bytes = requireNonNull(document.wire()).bytes();
          int length = (int) bytes.readRemaining();
          view.wrap(bytes.addressForRead(bytes.readPosition(), length), length);
          handler.onMessage(view, 0, length);
        }
      }
      return limit;
    }

    @Override
    public long number() {
      return requireNonNull(excerpts).lastReadIndex();
    }

    @Override
    public long timeNanos() {
      return 0;
    }

    @Override
    public void detach() {
      requireNonNull(queue).close();
    }
  }
}
