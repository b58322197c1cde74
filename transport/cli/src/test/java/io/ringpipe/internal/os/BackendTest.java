package io.ringpipe.internal.os;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.RingpipeException;
import io.ringpipe.cli.Main;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The choice of back end, and what each needs of its host and leaves behind on it. */
@Timeout(180)
class BackendTest {
  private static final boolean HAS_FOREIGN =
      Runtime.version().feature() >= ForeignBackend.FIRST_JDK;

  @RegisterExtension final Sandbox sandbox = new Sandbox();

  static List<String> backends() {
    return HAS_FOREIGN ? List.of("foreign", "jna", "portable") : List.of("jna", "portable");
  }

  private static String choosing(String backend) {
    return "-D" + Os.BACKEND_PROPERTY + "=" + backend;
  }

  /** Opens an end and prints the back end's name, or why it cannot. */
  static final class Hello {
    public static void main(String[] args) {
      try {
        Pipe.named("hello").writer().close();
        System.out.println(Os.backendName() + " " + System.getProperty("jna.tmpdir"));
      } catch (RingpipeException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  /** Returns a command that says nothing of the back end or of JNA, beyond the given flags. */
  private ProcessBuilder plainJava(List<String> flags, Class<?> main, String... args) {
    ProcessBuilder builder = sandbox.java(flags, main, args);
    builder.command().remove(choosing(Os.backendName()));
    builder.command().removeIf(word -> word.startsWith("-Djna."));
    builder.environment().remove("XDG_CACHE_HOME");
    return builder;
  }

  @Test
  void theJdkDecides() throws Exception {
    Child child = sandbox.start(plainJava(List.of(), Hello.class));
    assertEquals(List.of(HAS_FOREIGN ? "foreign null" : "jna null"), child.remainingLines());
    assertEquals("", child.stderr());
  }

  @Test
  void jnaIsNeededOnlyBeforeJdk22() throws Exception {
    String classPath =
        Sandbox.classPath().stream()
            .filter(entry -> !entry.matches(".*/jna-[^/]*"))
            .collect(Collectors.joining(File.pathSeparator));
    String answer = sandbox.start(plainJava(List.of("-cp", classPath), Hello.class)).readLine();
    assertTrue(answer.startsWith(HAS_FOREIGN ? "foreign" : "JNA is missing"), answer);
  }

  @Test
  void aBackEndThatThisJvmLacksIsRefused() throws Exception {
    String wanted = HAS_FOREIGN ? "other" : "foreign";
    String answer = sandbox.start(sandbox.java(List.of(choosing(wanted)), Hello.class)).readLine();
    assertTrue(answer.contains(HAS_FOREIGN ? "names no back end" : "needs JDK 22"), answer);
  }

  @Test
  void allBackEndsShareAFileAndSeeEachOthersLocks() throws Exception {
    Path pipe = sandbox.channel("pipe");
    List<Child> children = new ArrayList<>();
    for (String backend : backends()) {
      children.add(Puppet.start(sandbox, Variant.PIPE, pipe, choosing(backend)));
    }
    int sequence = 0;
    for (Child writer : children) {
      for (Child reader : children.stream().filter(other -> !other.equals(writer)).toList()) {
        writer.order("sender");
        assertTrue(reader.ask("sender").startsWith("SeatUnavailableException"));
        reader.order("receiver").tell("receive");
        writer.order("send 0 " + ++sequence + " 1");
        assertEquals(new Letter(0, sequence).toString(), reader.readLine());
        writer.order("close");
        reader.order("close");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"ro", "noexec"})
  void onlyJnaNeedsAFolderForExecutables(String option) throws Exception {
    Path temporary = Files.createDirectory(sandbox.scratch("tmp"));
    List<String> mounts =
        Sandbox.withMounts(
            "mount -o remount,bind,noexec /dev/shm && mount -t tmpfs -o "
                + option
                + " tmpfs "
                + temporary);
    List<String> flags = List.of("-Djava.io.tmpdir=" + temporary, "-Duser.home=" + temporary);
    String answer = sandbox.startBehind(mounts, plainJava(flags, Hello.class)).readLine();
    assertTrue(answer.contains(HAS_FOREIGN ? "foreign null" : "Point -Djna.tmpdir"), answer);
  }

  @Test
  void jnaPassesOverANoexecTemporaryFolder() throws Exception {
    Path home = Files.createDirectory(sandbox.scratch("home"));
    List<String> mounts =
        Sandbox.withMounts("mount -o remount,bind,noexec /dev/shm && mount -t tmpfs tmpfs " + home);
    List<String> flags =
        List.of(choosing("jna"), "-Djava.io.tmpdir=/dev/shm", "-Duser.home=" + home);
    assertEquals("jna null", sandbox.startBehind(mounts, plainJava(flags, Hello.class)).readLine());
  }

  /** A user with no entry in the password file has the home "?". */
  @ParameterizedTest
  @MethodSource("backends")
  void nothingIsLeftOutsideTheChannelFolder(String backend) throws Exception {
    Path outside = Files.createDirectory(sandbox.scratch("outside"));
    List<String> flags = List.of(choosing(backend), "-Djava.io.tmpdir=" + outside, "-Duser.home=?");
    ProcessBuilder ping = plainJava(flags, Main.class, "ping", "--count=1", "--warmup=0");
    Child child = sandbox.start(ping.directory(outside.toFile()));
    assertEquals(0, child.exitCode(), child.stderr());
    assertEquals(List.of(), List.of(outside.toFile().list()));
  }
}
