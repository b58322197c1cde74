package io.ringpipe.fuzz;

import io.ringpipe.testing.Fuzzed;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/**
 * Inspects, opens and uses damaged files of every kind. An input is the choice of a {@link
 * Specimen}, the style of the {@link Visit}, and then the {@link Damage}.
 */
public class DamagedFileFuzzTest extends Fuzzed {
  private static final int SEEDS_PER_IMAGE = 10;
  private static final List<Specimen> SPECIMENS = List.of(Specimen.values());

  private final List<byte[]> images = new ArrayList<>();

  @Override
  protected List<byte[]> seeds() throws IOException, InterruptedException {
    for (Specimen specimen : SPECIMENS) {
      images.add(specimen.image(folder().resolve("sound"), false));
      images.add(specimen.image(folder().resolve("sound"), true));
    }
    Random random = new Random(1);
    List<byte[]> seeds = new ArrayList<>();
    for (int i = 0; i < SEEDS_PER_IMAGE * images.size(); i++) {
      byte[] seed = new byte[2 + random.nextInt(1, 5) * Damage.EDIT_LENGTH];
      random.nextBytes(seed);
      seed[0] = (byte) (i % images.size());
      seeds.add(seed);
    }
    return seeds;
  }

  @Override
  protected void check(byte[] input) throws IOException {
    if (input.length < 2) {
      return;
    }
    ByteBuffer choices = Damage.littleEndian(input);
    int image = Byte.toUnsignedInt(choices.get()) % images.size();
    int style = choices.get();
    Path path = folder().resolve("damaged");
    plant(path, Damage.apply(images.get(image), choices));
    try {
      Visit.pay(SPECIMENS.get(image / 2), path, style);
    } finally {
      Files.delete(path);
    }
  }

  static void plant(Path path, byte[] image) throws IOException {
    Files.write(path, image);
    Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rw-------"));
  }
}
