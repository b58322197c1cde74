package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Entries.message;
import static io.ringpipe.testing.Entries.poll;
import static io.ringpipe.testing.Entries.range;
import static io.ringpipe.testing.Entries.replay;
import static io.ringpipe.testing.Entries.values;
import static io.ringpipe.testing.Strategy.expected;
import static io.ringpipe.testing.Strategy.inputsIn;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.MessageTooLargeException;
import io.ringpipe.NoSpaceException;
import io.ringpipe.SeatUnavailableException;
import io.ringpipe.UnsupportedFormatException;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.internal.end.OpenEnd;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.file.Header;
import io.ringpipe.internal.seat.Seats;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Folders;
import io.ringpipe.testing.Reboots;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Strategy;
import java.nio.file.Files;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Processors and batches in one JVM. */
@Tag("contract")
@Timeout(120)
class ProcessorTest {
  private static final long TWO_FILES = 2 * 4096;

  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Strategy strategy = new Strategy(26);
  private Journal ticks;
  private Journal orders;

  @BeforeEach
  void describe() {
    ticks = onBoot("first", Entries.small(sandbox.channel("ticks")));
    orders = onBoot("first", Entries.small(sandbox.channel("orders")));
    append(ticks, 1, 20);
  }

  private static Journal onBoot(String boot, Journal journal) {
    return Environments.withDisk(Reboots.diskOnBoot(boot), journal);
  }

  private void process(Journal output, Journal input) {
    try (Processor processor = output.processor("strategy", input)) {
      strategy.drain(processor);
    }
  }

  @Test
  void aHandlerThatThrowsOrOverfillsItsBatchAppendsNothingAndItsInputComesAgain() {
    Processor processor = sandbox.keep(orders.processor("strategy", ticks));
    Batch[] kept = {null};
    Processor.Handler throwing =
        (buffer, offset, length, out) -> {
          kept[0] = out;
          out.send(new byte[8]);
          throw new ArithmeticException();
        };
    assertThrows(ArithmeticException.class, () -> processor.poll(throwing, 10));
    assertThrows(IllegalStateException.class, () -> kept[0].send(new byte[8]));
    Processor.Handler greedy =
        (buffer, offset, length, out) -> Stream.generate(() -> new byte[1000]).forEach(out::send);
    assertThrows(MessageTooLargeException.class, () -> processor.poll(greedy, 10));
    assertEquals(0, orders.lastSequence());
    strategy.drain(processor);
    assertEquals(expected(1, 20), inputsIn(orders));
    assertEquals(0, ticks.readers().get(0).lag());
    assertEquals(List.of(), orders.readers());
  }

  @Test
  void aFullOutputIsReportedOrWaitedForAndLosesNothing() throws Exception {
    append(ticks, 21, 200);
    JournalReader gateway = sandbox.keep(orders.retain(TWO_FILES).reader("gateway"));
    Processor processor = sandbox.keep(orders.processor("strategy", ticks));
    assertThrows(NoSpaceException.class, () -> strategy.drain(processor));
    assertThrows(NoSpaceException.class, () -> processor.receive(strategy, 1, 1, MILLISECONDS));
    Background<Integer> blocked =
        Background.start(() -> processor.receive(strategy, 1)).awaitAsleep();
    List<Long> seen = inputsIn(gateway);
    assertEquals(1, blocked.result());
    do {
      seen.addAll(inputsIn(gateway));
    } while (processor.poll(strategy, 5) > 0);
    assertEquals(expected(1, 200), seen);
  }

  @Test
  void aNameHasOneHolderAndOnePairOfJournals() {
    try (Processor first = orders.processor("strategy", ticks)) {
      assertThrows(SeatUnavailableException.class, () -> orders.processor("strategy", ticks));
      assertThrows(SeatUnavailableException.class, () -> ticks.reader("strategy"));
      strategy.drain(first);
    }
    assertThrows(IllegalArgumentException.class, () -> orders.processor("loop", orders));
    Journal otherOutput = Entries.small(sandbox.channel("other-output"));
    assertThrows(SequenceUnavailableException.class, () -> process(otherOutput, ticks));
    Journal otherInput = Entries.small(sandbox.channel("other-input"));
    append(otherInput, 1, 50);
    assertThrows(SequenceUnavailableException.class, () -> process(orders, otherInput));
    assertEquals(List.of(), otherInput.readers());
    process(orders, ticks);
    assertEquals(expected(1, 20), inputsIn(orders));
  }

  @ParameterizedTest(name = "{0} numbers are used again")
  @ValueSource(ints = {0, 30})
  void anInputThatLostItsTailInAPowerLossIsRefused(int appended) throws Exception {
    process(orders, ticks);
    Folders.damageMessage(ticks.path(), 15);
    Journal rebooted = onBoot("second", ticks);
    append(rebooted, 1001, 1000 + appended);
    assertThrows(
        SequenceUnavailableException.class, () -> process(onBoot("second", orders), rebooted));
  }

  @Test
  void aPlaceOutlastsRetentionARebootAndABackup() {
    process(orders.retain(TWO_FILES), ticks);
    append(orders, 1, 500);
    Journal restored = onBoot("second", Journal.at(sandbox.channel("restored")));
    orders.backUpTo(sandbox.scratch("backup"));
    restored.restoreFrom(sandbox.scratch("backup"));
    append(ticks, 21, 22);
    for (Journal output : List.of(onBoot("second", orders), restored)) {
      process(output, ticks);
      assertEquals(expected(21, 22), inputsIn(output));
    }
  }

  @Test
  void anOutputThatIsSetBackGetsItsLostOutputsAgain() {
    process(orders, ticks);
    orders.backUpTo(sandbox.scratch("backup"));
    append(ticks, 21, 200);
    process(orders, ticks);
    orders.restoreFrom(sandbox.scratch("backup"));
    process(orders, ticks);
    assertEquals(expected(1, 200), inputsIn(orders));
  }

  @Test
  void aRepairFindsThePlaceAgainWithoutTheControlFile() throws Exception {
    process(orders, ticks);
    Files.delete(FolderObject.controlFile(orders.path()));
    orders.repair();
    append(ticks, 21, 30);
    process(orders, ticks);
    assertEquals(expected(1, 30), inputsIn(orders));
  }

  @Test
  void aProcessorTakesOverFromAPlainReaderOfItsName() {
    try (JournalReader plain = ticks.reader("strategy")) {
      poll(plain, 10);
    }
    process(orders, ticks);
    assertEquals(expected(11, 20), inputsIn(orders));
  }

  @ParameterizedTest(name = "shared: {0}")
  @ValueSource(booleans = {false, true})
  void aBatchIsAppendedWholeOrNotAtAllAndItsSenderLearnsItsNumber(boolean shared) throws Exception {
    Appender appender = sandbox.keep(shared ? ticks.sharedSender() : ticks.appender());
    assertEquals(0, appender.sequence());
    assertThrows(
        ArithmeticException.class,
        () ->
            appender.sendBatch(
                out -> {
                  out.send(message(0));
                  throw new ArithmeticException();
                }));
    appender.sendBatch(out -> range(21, 23).forEach(value -> out.send(message(value))));
    append(ticks, 24, 30);
    assertEquals(23, appender.sequence());
    assertEquals(30, ticks.lastSequence());
    assertEquals(range(20, 30), values(replay(ticks.startAtLast(11))));
    assertEquals(range(1, 30), values(replay(ticks.startAtLast(99))));
  }

  @Test
  void theFirstBatchIsRefusedWhileAnEndOfTheLastReleaseIsOpen() throws Exception {
    OpenEnd older = (OpenEnd) sandbox.keep(orders.appender());
    // That release leaves this word of its seat as it finds it.
    older.segment().memory().putLong(Seats.slowWordOffset(older.segment().seats().own()) + 8, 0);
    assertThrows(UnsupportedFormatException.class, () -> orders.processor("strategy", ticks));
    assertFalse(Header.hasNotes(older.segment().memory()));
    older.close();
    process(orders, ticks);
  }
}
