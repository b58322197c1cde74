package io.ringpipe.testing;

import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;
import static java.util.concurrent.TimeUnit.MINUTES;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Description;
import io.ringpipe.journal.Appender;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.jar.JarOutputStream;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;

/**
 * A class-data archive for child JVMs, which cuts a third from the start of each. The build names a
 * folder for it, and the test JVMs share it until a class changes.
 */
final class ClassArchive {
  private static final String FOLDER_PROPERTY = "ringpipe.test.archive";

  /** Names the command line's main class, in the module that has it. */
  private static final String COMMANDS_PROPERTY = "ringpipe.test.commands";

  private static List<String> flags;

  private final Path folder;
  private final Path jar;
  private final Path archive;
  private final List<Path> classFolders = new ArrayList<>();
  private final String classPath;

  private ClassArchive(Path folder) {
    this.folder = folder;
    jar = folder.resolve("classes.jar");
    archive = folder.resolve("classes.jsa");
    // The JVM archives only classes from jars, so one jar stands in for the folders.
    List<String> jars = new ArrayList<>(List.of(jar.toString()));
    for (String entry : Sandbox.classPath()) {
      if (Files.isDirectory(Path.of(entry))) {
        classFolders.add(Path.of(entry));
      } else {
        jars.add(entry);
      }
    }
    classPath = String.join(File.pathSeparator, jars);
  }

  /** Returns the flags that give a child this JVM's classes. */
  static synchronized List<String> classPathFlags() {
    if (flags == null) {
      String folder = System.getProperty(FOLDER_PROPERTY);
      flags =
          folder == null
              ? List.of("-cp", System.getProperty("java.class.path"))
              : new ClassArchive(Path.of(folder)).prepare();
    }
    return flags;
  }

  private List<String> prepare() {
    try (FileChannel lock =
        FileChannel.open(Files.createDirectories(folder).resolve("lock"), CREATE, WRITE)) {
      lock.lock();
      Path stamp = folder.resolve("stamp");
      String inputs = describeInputs();
      if (!Files.exists(stamp) || !Files.readString(stamp).equals(inputs)) {
        Files.deleteIfExists(stamp);
        pack();
        dump();
        Files.writeString(stamp, inputs);
      }
      return List.of("-cp", classPath, "-XX:SharedArchiveFile=" + archive);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  private String describeInputs() throws IOException {
    List<String> lines = new ArrayList<>(List.of(Runtime.version().toString(), classPath));
    for (Path classFolder : classFolders) {
      for (Path file : filesIn(classFolder)) {
        lines.add(file + " " + Files.getLastModifiedTime(file));
      }
    }
    return String.join("\n", lines);
  }

  private static List<Path> filesIn(Path classFolder) throws IOException {
    try (Stream<Path> files = Files.walk(classFolder)) {
      return files.filter(Files::isRegularFile).sorted().toList();
    }
  }

  private void pack() throws IOException {
    try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.setLevel(0);
      for (Path classFolder : classFolders) {
        for (Path file : filesIn(classFolder)) {
          out.putNextEntry(new ZipEntry(classFolder.relativize(file).toString()));
          Files.copy(file, out);
        }
      }
    }
  }

  private void dump() throws IOException, InterruptedException {
    Path list = folder.resolve("classes.list");
    runJava(
        "-XX:DumpLoadedClassList=" + list,
        "-Dringpipe.training=true",
        "-D" + COMMANDS_PROPERTY + "=" + System.getProperty(COMMANDS_PROPERTY, ""),
        Training.class.getName());
    // With these lines JDK 25 would leave picocli's classes out.
    Files.write(
        list, Files.readAllLines(list).stream().filter(line -> !line.startsWith("@cp ")).toList());
    Files.deleteIfExists(archive);
    runJava("-Xshare:dump", "-XX:SharedClassListFile=" + list, "-XX:SharedArchiveFile=" + archive);
  }

  private void runJava(String... args) throws IOException, InterruptedException {
    List<String> command = Sandbox.javaCommand();
    command.addAll(List.of("-cp", classPath));
    command.addAll(List.of(args));
    Path log = folder.resolve("log");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .redirectInput(Files.writeString(folder.resolve("input"), "one\ntwo\n").toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    Path channels = Files.createTempDirectory(folder, "channels");
    builder.environment().put("RINGPIPE_DIR", channels.toString());
    builder.environment().remove("JAVA_TOOL_OPTIONS");
    Process process = builder.start();
    try {
      assertTrue(process.waitFor(2, MINUTES) && process.exitValue() == 0, "See " + log);
    } finally {
      process.destroyForcibly().waitFor();
      Sandbox.deleteTree(channels);
    }
  }

  /** Loads what children usually do: every kind of file, and then the usual commands. */
  static final class Training {
    private Training() {}

    public static void main(String[] args) throws Exception {
      Path channels = Path.of(System.getenv("RINGPIPE_DIR"));
      for (FileKind kind : FileKind.values()) {
        Description<?> file = kind.small(channels.resolve("small-" + kind));
        FileKind.writer(file).close();
        FileKind.reader(file).close();
      }
      Journal journal = Journal.at(channels.resolve("journal"));
      try (Appender appender = journal.appender();
          JournalReader reader = journal.reader("reader")) {
        appender.send(new Letter(1, 1).bytes());
        reader.receive();
      }
      String commands = System.getProperty(COMMANDS_PROPERTY, "");
      if (!commands.isEmpty()) {
        Class.forName(commands).getMethod("main", String[].class).invoke(null, (Object) args);
      }
    }
  }
}
