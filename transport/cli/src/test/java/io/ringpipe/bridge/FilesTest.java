package io.ringpipe.bridge;

import static io.ringpipe.testing.Inbox.range;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.internal.os.Os;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What bridges write to the file system, and who removes it. */
class FilesTest extends LinkFixture {
  private void assertCrosses() throws InterruptedException {
    send(sandbox.keep(Pipe.at(near).writer()), 0, 100);
    assertEquals(range(0, 100), receiveThrough(sandbox.keep(Pipe.at(far).reader()), 99));
  }

  private List<String> clean() throws Exception {
    Child clean = sandbox.start(command("clean"));
    assertEquals(0, clean.exitCode(), clean.stderr());
    return clean.remainingLines();
  }

  private List<String> bridgeFolders() throws IOException {
    return filesLeft().stream().filter(name -> name.startsWith(".bridge-")).toList();
  }

  @Test
  void cleanRemovesAKilledBridgesFolderAndKeepsAPausedOnes() throws Exception {
    Child out = bridgeOut("");
    Child in = bridgeIn("");
    assertCrosses();
    List<String> both = bridgeFolders();
    out.kill();
    in.stop();

    List<String> removed = clean();
    assertEquals(1, removed.size());
    assertEquals(both, Stream.concat(removed.stream(), bridgeFolders().stream()).sorted().toList());

    in.kill();
    assertEquals(bridgeFolders(), clean());
    assertEquals(List.of("far", "near"), filesLeft());
  }

  @Test
  void cleanKeepsAStartingBridgesFolderAndWhatIsNotABridges() throws Exception {
    Path starting = Files.createTempDirectory(sandbox.folder(), ".bridge-");
    Path killedWhileStarting = Files.createTempDirectory(sandbox.folder(), ".bridge-");
    Pipe.at(killedWhileStarting.resolve("owner")).create();
    Path withNotes = Files.createTempDirectory(sandbox.folder(), ".bridge-");
    Path notes = Files.writeString(withNotes.resolve("notes"), "Someone's notes");
    Path elsewhere = Files.createDirectories(sandbox.scratch("elsewhere").resolve("aeron"));
    Files.createSymbolicLink(sandbox.channel(".bridge-1"), elsewhere.getParent());
    for (Path old : List.of(killedWhileStarting, withNotes)) {
      Files.setLastModifiedTime(old, FileTime.fromMillis(0));
    }

    assertEquals(List.of(killedWhileStarting.getFileName().toString()), clean());
    assertTrue(Stream.of(starting, notes, elsewhere).allMatch(Files::exists));
  }

  /** The portable back end loads no native library, so whatever is written is the bridge's. */
  @Test
  void onThePortableBackEndBridgesWorkAndWriteNothingOutsideTheChannelFolder() throws Exception {
    Path outside = Files.createDirectory(sandbox.scratch("outside"));
    Files.setLastModifiedTime(outside, FileTime.fromMillis(0));
    String user = "nobody-" + ProcessHandle.current().pid();
    flags.addAll(
        List.of(
            "-D" + Os.BACKEND_PROPERTY + "=portable",
            "-Djava.io.tmpdir=" + outside,
            "-Duser.home=" + outside,
            "-Duser.name=" + user));
    List<Child> bridges = new ArrayList<>();
    for (String half : List.of("out near --to ", "in far --listen ")) {
      ProcessBuilder command = command("bridge " + half + Addresses.text(address));
      command.environment().put("HOME", outside.toString());
      bridges.add(sandbox.start(command.directory(outside.toFile())));
    }

    assertCrosses();
    for (Child bridge : bridges) {
      terminate(bridge);
      assertNoFlawReported(bridge);
    }
    assertEquals(List.of("far", "near"), filesLeft());
    assertEquals(0, Files.getLastModifiedTime(outside).toMillis(), "A file was made in " + outside);
    assertFalse(Files.exists(Path.of("/dev/shm/aeron-" + user)), "Aeron's default folder was made");
  }
}
