package io.ringpipe.bench.run;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How a run measures.
 *
 * @param crews how many sets of JVMs take a lane's turns in rotation, since each compiles its own
 *     code
 * @param duration of one lane's turn in one round
 * @param warmUp the least warm-up; it goes on for up to three times as long while the JIT is busy
 * @param cutoff how long a lane may stay jammed after a kill
 * @param cpus where to pin the workers, in order; empty for no pinning
 * @param capacity bytes of buffer for every lane, or 0 for each lane's own choice
 * @param oneJvm whether the ends of a lane are threads of one JVM
 * @param mixed whether each JVM first uses several kinds of channel, as an application does
 * @param itchFile where the timing of an ITCH day comes from, or null to generate one
 * @param otherBuilds jars or class folders of Ringpipe, for the lanes that end in @1, @2 and so on
 */
public record Settings(
    int rounds,
    int crews,
    Duration duration,
    Duration warmUp,
    Duration cutoff,
    List<Integer> cpus,
    List<String> extraFlags,
    int capacity,
    boolean oneJvm,
    boolean mixed,
    @Nullable Path itchFile,
    List<Path> otherBuilds) {

  public Settings {
    if (rounds < 1
        || crews < 1
        || duration.toMillis() < 1
        || warmUp.isNegative()
        || cutoff.toMillis() < 1) {
      throw new IllegalArgumentException("rounds, pairs and durations must be positive");
    }
  }

  Settings withoutExtraFlags() {
    return new Settings(
        rounds,
        crews,
        duration,
        warmUp,
        cutoff,
        cpus,
        List.of(),
        capacity,
        oneJvm,
        false,
        itchFile,
        otherBuilds);
  }

  /** Whether that many workers must share cores, and so yield instead of spinning. */
  boolean crowded(int workers) {
    return workers > (cpus.isEmpty() ? Runtime.getRuntime().availableProcessors() : cpus.size());
  }
}
