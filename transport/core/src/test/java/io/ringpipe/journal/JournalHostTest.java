package io.ringpipe.journal;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Journals on small, full and stacked file systems. These need root, for a private mount. */
@Timeout(180)
class JournalHostTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private void assertOutcome(String expected, String mounts, String story, String option)
      throws Exception {
    String script =
        mounts
            .replace("HERE", "" + sandbox.folder())
            .replace("IMAGE", "" + sandbox.scratch("image"));
    Child child =
        sandbox.startBehind(
            Sandbox.withMounts(script),
            sandbox.java(List.of(), HostPuppet.class, story, "" + sandbox.folder(), option));
    assertEquals(List.of(expected), child.remainingLines(), child.stderr());
  }

  private static String image(String megabytes, String mkfs) {
    return "rm -f IMAGE && truncate -s "
        + megabytes
        + "m IMAGE && "
        + mkfs
        + " IMAGE >/dev/null && mount -o loop IMAGE HERE";
  }

  @Test
  void aSparseCopyOnAFullTmpfs() throws Exception {
    assertOutcome("ok", "mount -t tmpfs -o size=8m tmpfs HERE", "copy", "--sparse=always");
  }

  @Test
  void aSparseCopyOnAFullExt4() throws Exception {
    assertOutcome("ok", image("16", "mkfs.ext4 -qF -b 4096"), "copy", "--sparse=always");
  }

  @ParameterizedTest
  @ValueSource(strings = {"mkfs.xfs -qf", "mkfs.btrfs -qf"})
  void aCopyThatSharesItsBlocksOnAFullDisk(String mkfs) throws Exception {
    assertOutcome("ok", image("320", mkfs), "copy", "--reflink=always");
  }

  @Test
  void aQuietJournalWithAnAgeLimitStaysSmallAndABurstExpires() throws Exception {
    assertOutcome("ok", "mount -t tmpfs -o size=8m tmpfs HERE", "quiet", "");
  }

  @Test
  void aTmpfsOverADiskIsStillMemory() throws Exception {
    String mounts = image("16", "mkfs.ext4 -qF") + " && mount -t tmpfs tmpfs HERE";
    assertOutcome("UnsupportedEnvironmentException", mounts, "durable", "");
  }

  /** Without these capabilities, root is bound by the modes of its own folders. */
  @Test
  void aParentThatCanOnlyBePassedThroughWillDo() throws Exception {
    String mounts = image("16", "mkfs.ext4 -qF") + " && mkdir HERE/journal && chmod 111 HERE";
    String script =
        mounts
            .replace("HERE", "" + sandbox.folder())
            .replace("IMAGE", "" + sandbox.scratch("image"));
    List<String> prefix = new ArrayList<>(Sandbox.withMounts(script));
    prefix.addAll(List.of("setpriv", "--bounding-set=-dac_override,-dac_read_search"));
    Child child =
        sandbox.startBehind(
            prefix, sandbox.java(List.of(), HostPuppet.class, "durable", "" + sandbox.folder()));
    assertEquals(List.of("ok"), child.remainingLines(), child.stderr());
  }
}
