package io.ringpipe.internal.file;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.cli.Main;
import io.ringpipe.inspect.Status;
import io.ringpipe.internal.file.Remover.Outcome;
import io.ringpipe.internal.memory.Memory;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Environments;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Tag("contract")
@Timeout(120)
class RemoverTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Path path;

  /** Creates a pipe, and waits for a line before and after it writes the header. */
  static final class SlowCreator extends Memory {
    private SlowCreator(ByteBuffer mapping) {
      super(mapping);
    }

    public static void main(String[] args) {
      Environments.withMemory(SlowCreator::new, Variant.PIPE.small(Path.of(args[0]))).create();
    }

    @Override
    public void copyIn(int offset, byte[] array, long source, int length) {
      pause();
      super.copyIn(offset, array, source, length);
      pause();
    }

    private static void pause() {
      System.out.println("ok");
      try {
        System.in.read();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  @BeforeEach
  void choosePath() {
    path = sandbox.channel("c");
  }

  private Outcome remove() {
    return Remover.remove(Settings.at(path), () -> true);
  }

  private long id() {
    return Status.at(path).orElseThrow().id();
  }

  private void assertAtPath(Variant variant, Receiver receiver) throws InterruptedException {
    assertEquals(1, Status.at(path).orElseThrow().ends().size());
    assertEquals(Outcome.IN_USE, remove());
    try (Sender sender = variant.at(path).sender()) {
      sender.send(new byte[] {7});
    }
    assertArrayEquals(new byte[] {7}, receiver.receive());
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST"})
  void anOpenerWhoseFileGoesBeforeItLocksStartsAgain(Variant variant) throws Exception {
    variant.small(path).create();
    long removedId = id();
    List<Outcome> outcomes = new ArrayList<>();
    Function<ByteBuffer, Memory> removing =
        mapping ->
            new Memory(mapping) {
              @Override
              public long getAndAddLong(int offset, long delta) {
                if (offset == Header.LAST_ID_OFFSET && outcomes.isEmpty()) {
                  outcomes.add(remove());
                }
                return super.getAndAddLong(offset, delta);
              }
            };
    Receiver receiver =
        sandbox.keep(Environments.withMemory(removing, variant.small(path)).receiver());
    assertEquals(List.of(Outcome.REMOVED), outcomes);
    assertNotEquals(removedId, id());
    assertAtPath(variant, receiver);
  }

  @ParameterizedTest
  @EnumSource(names = {"REMOVED", "KEPT"})
  void anOpenerWaitsUntilTheRemoverHasDecided(Outcome decision) throws Exception {
    Variant.PIPE.small(path).create();
    long oldId = id();
    List<Background<Receiver>> opening = new ArrayList<>();
    Outcome outcome =
        Remover.remove(
            Settings.at(path),
            () -> {
              opening.add(
                  Background.<Receiver>start(Variant.PIPE.at(path)::receiver).awaitAsleep());
              return decision == Outcome.REMOVED;
            });
    Receiver receiver = sandbox.keep(opening.get(0).result());
    assertEquals(decision, outcome);
    assertEquals(decision == Outcome.KEPT, id() == oldId);
    assertAtPath(Variant.PIPE, receiver);
  }

  private int clean() throws Exception {
    Child clean = sandbox.start(Main.class, "clean");
    assertEquals(0, clean.exitCode(), clean.stderr());
    return clean.remainingLines().size();
  }

  @Test
  void whatKilledCreatorsLeaveIsCleanedButALiveOnesDraftIsNot() throws Exception {
    Child beforeHeader = sandbox.start(SlowCreator.class, path.toString());
    Child afterHeader = sandbox.start(SlowCreator.class, path.toString());
    assertEquals("ok", beforeHeader.readLine());
    assertEquals("ok", afterHeader.readLine());
    afterHeader.order("");
    assertEquals(0, clean());
    beforeHeader.kill();
    afterHeader.kill();
    // No hook reaches the steps before the lock or after the link, so their litter is made here.
    Files.createFile(sandbox.channel(".ringpipe-draft-empty"));
    Files.write(sandbox.channel(".ringpipe-draft-sized"), new byte[8192]);
    assertTrue(Status.at(path).isEmpty());

    Receiver receiver = sandbox.keep(Variant.PIPE.small(path).receiver());
    Files.createLink(sandbox.channel(".ringpipe-draft-linked"), path);
    assertEquals(5, clean());
    assertEquals(List.of(path), Folder.files(sandbox.folder()));
    assertAtPath(Variant.PIPE, receiver);
  }
}
