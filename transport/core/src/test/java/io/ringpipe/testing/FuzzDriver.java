package io.ringpipe.testing;

import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;

/** Runs a {@link Fuzzed} target: on Jazzer's inputs, or as a program on a fixed series. */
public final class FuzzDriver {
  static final String SURVIVED = "survived";
  static final String CORPUS = "corpus";
  static final int HANG_SECONDS = 20;

  private static final int MUTANTS = 500;
  private static final byte[] EDGES = {0, 1, 0x7f, (byte) 0x80, (byte) 0xff};

  private static Fuzzed target;

  private FuzzDriver() {}

  /** Takes the target's class. */
  public static void main(String[] args) throws Exception {
    List<byte[]> seeds = load(args[0]);
    Random random = new Random(1);
    for (int i = 0; i < seeds.size() + MUTANTS; i++) {
      byte[] seed = seeds.get(i % seeds.size());
      byte[] input = i < seeds.size() ? seed : mutate(seed, random);
      try {
        assertTimeoutPreemptively(Duration.ofSeconds(HANG_SECONDS), () -> target.check(input));
      } catch (Throwable failure) {
        System.err.println("The input was " + HexFormat.of().formatHex(input));
        failure.printStackTrace();
        Runtime.getRuntime().halt(1);
      }
    }
    System.out.println(SURVIVED);
  }

  /** Called by Jazzer, before it reads the corpus. */
  public static void fuzzerInitialize(String[] args) throws Exception {
    int number = 0;
    for (byte[] seed : load(args[0])) {
      Files.write(Path.of(CORPUS, "seed-" + number++), seed);
    }
  }

  /** Called by Jazzer. */
  public static void fuzzerTestOneInput(byte[] input) throws Exception {
    target.check(input);
  }

  private static List<byte[]> load(String name) throws Exception {
    target = Class.forName(name).asSubclass(Fuzzed.class).getConstructor().newInstance();
    return target.seeds();
  }

  private static byte[] mutate(byte[] seed, Random random) {
    int length = random.nextInt(4) == 0 ? random.nextInt(seed.length + 16) : seed.length;
    byte[] mutant = Arrays.copyOf(seed, length);
    for (int changes = random.nextInt(1, 6); changes > 0 && length > 0; changes--) {
      int at = random.nextInt(length);
      mutant[at] =
          switch (random.nextInt(3)) {
            case 0 -> (byte) (mutant[at] ^ (1 << random.nextInt(Byte.SIZE)));
            case 1 -> EDGES[random.nextInt(EDGES.length)];
            default -> (byte) random.nextInt();
          };
    }
    return mutant;
  }
}
