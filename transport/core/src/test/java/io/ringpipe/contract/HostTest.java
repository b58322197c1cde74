package io.ringpipe.contract;

import static io.ringpipe.testing.Sandbox.succeeds;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotNull;
import static org.junit.jupiter.api.Assertions.assertNull;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.AccessRefusedException;
import io.ringpipe.Description;
import io.ringpipe.Peer;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.internal.os.Os;
import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.FileKind;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.File;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Other users, other namespaces and a JVM that is set up wrongly. Skipped where the host forbids.
 */
class HostTest extends Contract {
  private static final List<String> AS_NOBODY =
      List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups");

  /** Starts a puppet behind a command that changes its surroundings. */
  private Child puppet(List<String> prefix, Variant variant, Path file, String... flags)
      throws Exception {
    return sandbox.startBehind(
        prefix, sandbox.java(List.of(flags), Puppet.class, variant.name(), file.toString()));
  }

  /** Likewise starts a JVM that opens files of any kind. */
  private Child opener(List<String> prefix, String... flags) throws Exception {
    return sandbox.startBehind(prefix, sandbox.java(List.of(flags), FileKind.class));
  }

  private static String tryOpen(Child opener, FileKind kind, Path folder) throws Exception {
    return opener.ask("writer " + kind + " " + folder.resolve(kind.name()));
  }

  /** Runs what follows in a mount namespace of its own, with a small tmpfs over a folder. */
  private static List<String> withTmpfs(Object folder, String size, String then) {
    return Sandbox.withMounts(
        "mount -t tmpfs -o size=" + size + " tmpfs " + folder + " && " + then);
  }

  private static String[] listInside(Child child, Path folder) {
    return new File("/proc/" + child.pid() + "/root" + folder).list();
  }

  @Test
  void aFileSystemTooSmallIsAnErrorThatLeavesNoFile() throws Exception {
    Path folder = sandbox.folder();
    Child child = opener(withTmpfs(folder, "4k", "true"));
    for (FileKind kind : FileKind.values()) {
      assertMentions(
          tryOpen(child, kind, folder),
          "NoSpaceException",
          folder.resolve(kind.name()),
          "needs",
          "4096 free");
      assertEquals(0, listInside(child, folder).length, kind.name());
    }
  }

  @Test
  void aPipeThatCannotGrowThrowsAndKeepsItsMessages() throws Exception {
    Child child =
        puppet(withTmpfs(sandbox.folder(), "256k", "true"), Variant.PIPE, path).order("sender");
    assertMentions(child.ask("send 0 0 100000"), "NoSpaceException", path, "free");
    child.order("receiver").order("hang 4000").order("go on").order("send 0 0 1000");
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  void anEndInAnotherPidNamespaceIsAliveUntilItIsKilled(Variant variant) throws Exception {
    receiver = sandbox.keep(variant.small(path).receiver());
    Child child =
        puppet(
            List.of("unshare", "--pid", "--fork", "--mount-proc", "--kill-child"), variant, path);
    child.order("sender").order("send 0 0 1").order("forge");
    assertNotNull(receiver.receive());
    assertNull(receiver.receive(100, MILLISECONDS));
    assertEquals(
        List.of(1L, Peer.State.ATTACHED),
        List.of(receiver.peers().get(0).pid(), receiver.peers().get(0).state()));
    child.kill();
    Await.until("it is seen dead", () -> receiver.peers().get(0).state() == Peer.State.DIED);
  }

  @Test
  void anotherUserIsRefusedUnlessTheGroupShares() throws Exception {
    assumeTrue(succeeds(List.of("getent", "group", "65534")), "This host has no group 65534");
    String classPath = copyClassPathForEveryone();
    Child stranger = opener(AS_NOBODY, "-cp", classPath);
    Path team = sandbox.folder().resolve("team");
    for (FileKind kind : FileKind.values()) {
      Path own = sandbox.channel(kind.name());
      kind.small(own).create();
      assertEquals("rw-------", PosixFilePermissions.toString(Files.getPosixFilePermissions(own)));
      assertMentions(
          tryOpen(stranger, kind, sandbox.folder()), "AccessRefusedException", own, "rw-------");
      assertThrows(SettingMismatchException.class, kind.at(own).group("65534")::create);
      kind.small(team.resolve(kind.name())).group("65534").create();
      assertEquals("ok", tryOpen(stranger, kind, team));
    }

    Path shared = team.resolve("c");
    receiver = sandbox.keep(Variant.PIPE.small(shared).group("65534").receiver());
    puppet(AS_NOBODY, Variant.PIPE, shared, "-cp", classPath).order("sender").order("send 1 2 1");
    assertEquals(new Letter(1, 2), Letter.of(receiver.receive()));
  }

  /** The build's own folders may be closed to other users. */
  private String copyClassPathForEveryone() throws Exception {
    List<String> copies = new ArrayList<>();
    for (String entry : Sandbox.classPath()) {
      if (Files.isDirectory(Path.of(entry))
          || entry.matches(".*/(agrona|jna|junit-jupiter-api)-[^/]*")) {
        copies.add(sandbox.scratch("entry" + copies.size()).toString());
        assertTrue(succeeds(List.of("cp", "-r", entry, copies.get(copies.size() - 1))));
      }
    }
    List<String> chmod = new ArrayList<>(List.of("chmod", "-R", "a+rX"));
    chmod.addAll(copies);
    assertTrue(
        succeeds(chmod)
            && succeeds(
                List.of(
                    "chmod",
                    "a+rx",
                    sandbox.folder().toString(),
                    sandbox.folder().getParent().toString())));
    return String.join(File.pathSeparator, copies);
  }

  @ParameterizedTest
  @CsvSource({
    "mkdir -m 777, rwxrwxrwx",
    "ln -s /tmp, symbolic link",
    "install -d -m 700 -o 65534, rwx------"
  })
  void aPlantedDefaultFolderIsRefused(String plant, String finding) throws Exception {
    Path folder = Path.of("/dev/shm/ringpipe-" + System.getProperty("user.name"));
    Child child = opener(withTmpfs("/dev/shm", "1m", plant + " " + folder));
    for (FileKind kind : FileKind.values()) {
      assertMentions(tryOpen(child, kind, folder), "AccessRefusedException", folder, finding);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aPlantedLinkOrAFileThatAnyoneCanWriteIsRefused(FileKind kind) throws Exception {
    kind.small(path).create();
    Files.createSymbolicLink(sandbox.channel("link"), path);
    System.setProperty("ringpipe.dir", sandbox.folder().toString());
    try {
      assertMentions(refusal(kind.named("link")), "symbolic link", path);
    } finally {
      System.clearProperty("ringpipe.dir");
    }
    Path dangling =
        Files.createSymbolicLink(sandbox.channel("dangling"), sandbox.scratch("nowhere"));
    assertMentions(refusal(kind.at(dangling)), dangling);
    Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rw-rw-rw-"));
    assertMentions(refusal(kind.at(path)), path, "rw-rw-rw-");
  }

  private static String refusal(Description<?> file) {
    return assertThrows(AccessRefusedException.class, () -> FileKind.writer(file)).getMessage();
  }

  @Test
  void hugetlbfsIsRefusedByName() throws Exception {
    Child child = opener(Sandbox.withMounts("mount -t hugetlbfs none " + sandbox.folder()));
    for (FileKind kind : FileKind.values()) {
      assertMentions(
          tryOpen(child, kind, sandbox.folder()),
          "UnsupportedEnvironmentException",
          "is on hugetlbfs",
          "Use a tmpfs");
    }
  }

  @Test
  void aReadOnlyFolderIsNamed() throws Exception {
    Child child = opener(withTmpfs(sandbox.folder(), "1m,ro", "true"));
    assertMentions(
        tryOpen(child, FileKind.RING, sandbox.folder()), "Read-only", "Mount the folder writable");
  }

  @Test
  void aLimitOnFileSizeIsNamed() throws Exception {
    Child child = opener(List.of("prlimit", "--fsize=1000000"));
    assertMentions(tryOpen(child, FileKind.RING, sandbox.folder()), "ulimit -f");
  }

  @Test
  void aFileSystemWithNoFallocateAndNoSizeWorks() throws Exception {
    assumeFalse(Os.PORTABLE, "The portable back end needs to see free space");
    List<String> ramfs = Sandbox.withMounts("mount -t ramfs none " + sandbox.folder());
    puppet(ramfs, Variant.PIPE, path)
        .order("sender")
        .order("send 0 0 10000")
        .order("receiver")
        .order("hang 9999");
  }

  @Test
  void anOldAgronaIsNamed() throws Exception {
    Path old = sandbox.scratch("old-agrona.jar");
    Files.copy(
        Path.of(DirectBuffer.class.getProtectionDomain().getCodeSource().getLocation().toURI()),
        old);
    try (FileSystem jar = FileSystems.newFileSystem(old)) {
      Files.delete(jar.getPath("org/agrona/UnsafeApi.class"));
      Files.writeString(
          jar.getPath("META-INF/MANIFEST.MF"),
          "Manifest-Version: 1.0\nImplementation-Title: Agrona\nImplementation-Version: 1.21.2\n");
    }
    List<String> classPath = new ArrayList<>(Sandbox.classPath());
    classPath.replaceAll(entry -> entry.matches(".*/agrona-[^/]*") ? old.toString() : entry);
    Child child =
        sandbox.start(
            sandbox.java(
                List.of("-cp", String.join(File.pathSeparator, classPath)), FileKind.class));
    for (FileKind kind : FileKind.values()) {
      assertMentions(
          tryOpen(child, kind, sandbox.folder()),
          "UnsupportedEnvironmentException",
          "2.0.1",
          "found 1.21.2",
          old);
    }
  }

  @Test
  void aMissingFlagIsNamed() throws Exception {
    ProcessBuilder builder = sandbox.java(List.of(), FileKind.class);
    assertTrue(builder.command().removeIf(word -> word.startsWith("--add-opens")));
    // The class archive was made with that flag, and JDK 25 would print the mismatch.
    builder.command().removeIf(word -> word.startsWith("-XX:SharedArchiveFile"));
    Child child = sandbox.start(builder);
    for (FileKind kind : FileKind.values()) {
      assertMentions(
          tryOpen(child, kind, sandbox.folder()),
          "UnsupportedEnvironmentException",
          "--add-opens java.base/jdk.internal.misc=ALL-UNNAMED");
    }
  }

  @Test
  void withoutItsNativeLibraryOnlyTheJnaBackEndFails() throws Exception {
    List<String> flags =
        List.of("-Djna.nounpack=true", "-Djna.nosys=true", "-Djna.boot.library.name=absent");
    Child child = sandbox.start(sandbox.java(flags, FileKind.class));
    for (FileKind kind : FileKind.values()) {
      assertMentions(
          tryOpen(child, kind, sandbox.folder()),
          Os.backendName().equals("jna") ? "-Dringpipe.backend=portable" : "ok");
    }
  }
}
