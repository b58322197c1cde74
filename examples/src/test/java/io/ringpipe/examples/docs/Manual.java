package io.ringpipe.examples.docs;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Finds the pages of the manual. */
final class Manual {
  /** The top of the checkout. Tests run in their module's folder. */
  static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

  private Manual() {}

  /** The README, and every page under {@code docs} at any depth. */
  static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.walk(ROOT.resolve("docs"))) {
      return Stream.concat(Stream.of(ROOT.resolve("README.md")), docs.sorted())
          .filter(Manual::isPage)
          .toList();
    }
  }

  static boolean isPage(Path file) {
    return file.toString().endsWith(".md");
  }
}
