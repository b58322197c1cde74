package io.ringpipe.journal;

import static io.ringpipe.testing.Entries.append;
import static io.ringpipe.testing.Strategy.expected;
import static io.ringpipe.testing.Strategy.inputsIn;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.internal.file.Environment;
import io.ringpipe.internal.file.FolderObject;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.testing.Entries;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Folders;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Strategy;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A processor in the model of a disk that loses its power. */
class ProcessorPowerLossTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();
  private final Strategy strategy = new Strategy(26);

  /** The power fails at a random store or sync of the output, whose input removes what it may. */
  @Test
  void powerLossesDoubleNoOutputAndLoseNone() throws Exception {
    for (int seed = 1; seed <= 60; seed++) {
      SplittableRandom random = new SplittableRandom(seed);
      Path input = sandbox.channel(seed + "-in");
      Path output = sandbox.channel(seed + "-out");
      Path inputImage = sandbox.channel(seed + "-in-after");
      Path outputImage = sandbox.channel(seed + "-out-after");
      int[] steps = {20 + random.nextInt(1500)};
      VolatileDisk[] disk = {null};
      Runnable step =
          () -> {
            try {
              if (--steps[0] == 0) {
                disk[0].loseInto(outputImage, random);
                Folders.copy(input, inputImage);
              } else if (steps[0] > 0 && random.nextInt(40) == 0) {
                disk[0].observe();
              }
            } catch (IOException e) {
              throw new UncheckedIOException(e);
            }
          };
      Journal source = Entries.small(input).seats(4).retain(2 * 4096);
      try (VolatileDisk volatileDisk = new VolatileDisk(output, "before", null, step);
          Appender feed = source.appender()) {
        disk[0] = volatileDisk;
        Environment system = Environment.SYSTEM;
        Function<ByteBuffer, Memory> watched =
            bytes ->
                new Memory(bytes) {
                  @Override
                  public void putLongRelease(int offset, long value) {
                    super.putLongRelease(offset, value);
                    step.run();
                  }
                };
        Journal target =
            Environments.in(
                new Environment(system.clock(), watched, system.wallClock(), volatileDisk),
                Entries.small(output).seats(4));
        try (Processor processor = target.processor("strategy", source)) {
          for (long sent = 0; steps[0] > 0; strategy.drain(processor)) {
            append(feed, sent + 1, sent += 10);
          }
        }
      }
      Journal rebooted =
          Environments.withDisk(
              sandbox.keep(new VolatileDisk(outputImage, "after", null, () -> {})),
              Journal.at(outputImage));
      List<Long> survivors = FolderObject.isAt(outputImage) ? inputsIn(rebooted) : List.of();
      try (Processor processor = rebooted.processor("strategy", Journal.at(inputImage))) {
        strategy.drain(processor);
      }
      List<Long> all = inputsIn(rebooted);
      assertEquals(expected(1, Journal.at(inputImage).lastSequence()), all, "Seed " + seed);
      assertEquals(survivors, all.subList(0, survivors.size()));
    }
  }
}
