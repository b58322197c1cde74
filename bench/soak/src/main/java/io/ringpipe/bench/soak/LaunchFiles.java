package io.ringpipe.bench.soak;

import com.sun.jna.Platform;
import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * The files that a soak's JVMs start from. They are copies, so that they are within a second user's
 * reach and outlast a rebuild. Starting JVMs is most of a soak's work, so it is made cheap here.
 */
final class LaunchFiles {
  private static final String JNA_LIBRARY = "libjnidispatch.so";

  private static final List<String> NEEDED =
      List.of(
          "io/ringpipe/bench/soak/",
          "org/agrona/",
          "com/sun/jna/",
          "net/openhft/chronicle/core/",
          "org/slf4j/");

  final Release release;

  private final Path folder;
  private final Path archive;
  private final Path jar;

  /** With an old jar, Ringpipe's classes come from that alone. */
  LaunchFiles(Path folder, @Nullable Path oldJar) throws IOException {
    release = oldJar == null ? Release.CURRENT : Objects.requireNonNull(Release.of(oldJar));
    this.folder = Files.createDirectory(folder);
    archive = folder.resolve("classes.jsa");
    jar = folder.resolve("classes.jar");
    Set<String> packed = new HashSet<>();
    try (ZipOutputStream zip =
        new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(jar)))) {
      zip.setLevel(Deflater.NO_COMPRESSION);
      if (oldJar != null) {
        pack(oldJar, zip, name -> isRingpipe(name) && packed.add(name));
      }
      Predicate<String> wanted = name -> isNeeded(name) && (oldJar == null || !isRingpipe(name));
      for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1)) {
        if (!entry.isEmpty() && Files.exists(Path.of(entry))) {
          pack(Path.of(entry), zip, wanted.and(packed::add));
        }
      }
    }
    try (InputStream library =
        Platform.class.getResourceAsStream(Platform.RESOURCE_PREFIX + "/" + JNA_LIBRARY)) {
      Files.copy(Objects.requireNonNull(library, JNA_LIBRARY), folder.resolve(JNA_LIBRARY));
    }
  }

  private static boolean isRingpipe(String name) {
    return name.startsWith("io/ringpipe/") && !name.startsWith("io/ringpipe/bench/");
  }

  /** Every JVM reads the jar's whole directory as it starts, so the peers' classes stay out. */
  private static boolean isNeeded(String name) {
    return isRingpipe(name) || NEEDED.stream().anyMatch(name::startsWith);
  }

  /** Copies files from a folder or a jar. A class archive can be made only from jars. */
  private static void pack(Path source, ZipOutputStream zip, Predicate<String> wanted)
      throws IOException {
    if (Files.isDirectory(source)) {
      try (Stream<Path> files = Files.walk(source)) {
        for (Path file : files.filter(Files::isRegularFile).toList()) {
          String name = source.relativize(file).toString();
          if (wanted.test(name)) {
            zip.putNextEntry(new ZipEntry(name));
            Files.copy(file, zip);
          }
        }
      }
      return;
    }
    try (JarFile from = new JarFile(source.toFile(), false, ZipFile.OPEN_READ, Runtime.version())) {
      for (JarEntry entry : from.versionedStream().toList()) {
        if (!entry.isDirectory() && wanted.test(entry.getName())) {
          zip.putNextEntry(new ZipEntry(entry.getName()));
          from.getInputStream(entry).transferTo(zip);
        }
      }
    }
  }

  static String java() {
    return Path.of(System.getProperty("java.home"), "bin", "java").toString();
  }

  /** Returns the command of a child that leaves its classes in an archive for all others. */
  List<String> archiver(Path warmUp) {
    return command("-XX:ArchiveClassesAtExit=", "linux", warmUp, Subject.PIPE);
  }

  /** Returns the command of a {@link ChildMain}. It also works if there is no archive. */
  List<String> child(String backEnd, Path warmUp, Subject subject) {
    return command("-XX:SharedArchiveFile=", backEnd, warmUp, subject);
  }

  private List<String> command(String archiveOption, String backEnd, Path warmUp, Subject subject) {
    return List.of(
        java(),
        "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
        "--enable-native-access=ALL-UNNAMED",
        "-ea:io.ringpipe...",
        archiveOption + archive,
        // The JVM logs to stdout, where the answers go.
        "-Xlog:disable",
        "-XX:+ErrorFileToStderr",
        // A fixed heap, touched whole, so that only a leak makes resident memory grow.
        "-Xms8m",
        "-Xmx8m",
        "-XX:+AlwaysPreTouch",
        "-XX:+UseSerialGC",
        "-XX:-UseTLAB",
        "-XX:MarkSweepAlwaysCompactCount=1",
        "-XX:TieredStopAtLevel=1",
        "-XX:CompileThresholdScaling=5",
        // A large compilation keeps megabytes of the compiler's own memory resident.
        "-XX:-Inline",
        "-XX:-UsePerfData",
        // Otherwise JNA unpacks its library, and runs ldconfig, in every JVM.
        "-Djna.boot.library.path=" + folder,
        "-Djna.platform.library.path=/usr/lib",
        "-Dringpipe.backend=" + backEnd,
        "-cp",
        jar.toString(),
        ChildMain.class.getName(),
        warmUp.toString(),
        subject.name());
  }
}
