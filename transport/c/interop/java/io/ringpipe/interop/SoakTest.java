package io.ringpipe.interop;

import io.ringpipe.testing.Sandbox;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Processes of all three languages share each kind of file, and are killed at random. */
@Tag("long")
class SoakTest {
  private static final int KILLS = Integer.getInteger("ringpipe.soak.kills", 1000);
  private static final long SEED = Long.getLong("ringpipe.soak.seed", 1);

  /** The most kills on one file, after which it is audited. */
  private static final int KILLS_PER_ROUND = 20;

  private static final Map<Language, Integer> killed = new EnumMap<>(Language.class);

  record Round(Kind kind, int kills, long seed) {}

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @BeforeAll
  static void requireTools() throws InterruptedException {
    Tools.requirePython("the soak of all languages");
  }

  static Stream<Round> rounds() {
    SplittableRandom seeds = new SplittableRandom(SEED);
    Kind[] kinds = Kind.values();
    return IntStream.range(0, (KILLS + KILLS_PER_ROUND - 1) / KILLS_PER_ROUND)
        .mapToObj(
            round ->
                new Round(
                    kinds[round % kinds.length],
                    Math.min(KILLS_PER_ROUND, KILLS - round * KILLS_PER_ROUND),
                    seeds.nextLong()));
  }

  @ParameterizedTest
  @MethodSource("rounds")
  void nothingIsLostOrTorn(Round round) throws Exception {
    Kind kind = round.kind();
    SplittableRandom random = new SplittableRandom(round.seed());
    Exchange exchange = new Exchange(sandbox, kind, random.nextLong());
    for (int i = 0; i < kind.senders; i++) {
      exchange.startSender(pick(random, kind, true));
    }
    for (int i = 0; i < kind.receivers; i++) {
      exchange.startReceiver(pick(random, kind, false));
    }
    for (int kill = 0; kill < round.kills(); kill++) {
      Party victim = pick(random, exchange.running());
      switch (random.nextInt(8)) {
        case 0 -> exchange.pause(pick(random, exchange.running()));
        case 1 -> exchange.fork(victim);
        default -> {}
      }
      exchange.replace(victim, pick(random, kind, victim.isSender()));
      killed.merge(victim.language, 1, Integer::sum);
    }
    exchange.finish();
  }

  private static Language pick(SplittableRandom random, Kind kind, boolean sender) {
    return pick(
        random,
        Language.available().stream().filter(it -> !sender || kind.hasSenderIn(it)).toList());
  }

  private static <T> T pick(SplittableRandom random, List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  @AfterAll
  static void report() {
    System.out.println("Processes killed with seed " + SEED + ": " + killed);
  }
}
