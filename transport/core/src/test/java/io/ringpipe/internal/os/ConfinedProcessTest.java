package io.ringpipe.internal.os;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.ringpipe.ring.Ring;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Sandbox;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A process under limits, memory policies and seccomp filters, which it sets on itself. */
@Tag("contract")
@Timeout(120)
class ConfinedProcessTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  /** The young generation is large enough that no collection comes unasked. */
  private Child start() throws Exception {
    List<String> flags = List.of("-Xms256m", "-Xmx256m", "-Xmn200m");
    ProcessBuilder builder = sandbox.java(flags, Confined.class);
    builder.environment().put("MALLOC_ARENA_MAX", "1");
    return sandbox.start(builder).order("churn r 1");
  }

  private Child startNative() throws Exception {
    assumeFalse(Os.PORTABLE, "The portable back end makes no system call of its own");
    return start();
  }

  private static void assertMentions(String message, String... parts) {
    for (String part : parts) {
      assertTrue(message.contains(part), part + " is missing from: " + message);
    }
  }

  @Test
  void aClosedEndFreesItsSeatThoughItsDescriptorIsShared() throws Exception {
    start().order("reopen-while-shared");
  }

  @Test
  void closedEndsDoNotCountAgainstTheDataLimit() throws Exception {
    start().order("limit-data 100").order("churn r 100");
  }

  @Test
  void closedEndsNeverUseUpTheAddressSpace() throws Exception {
    Child child = start();
    long before = Confined.kibibytes(child.pid(), "VmPeak:");
    child.order("limit-space 600").order("churn r 100");
    long grown = Confined.kibibytes(child.pid(), "VmPeak:") - before;
    assertTrue(grown < 500 << 10, "The JVM itself was left no room: " + grown + " KiB");
  }

  @Test
  void anAddressSpaceLimitIsNamed() throws Exception {
    String answer = start().order("limit-space 100").ask("create large 128");
    assertMentions(answer, "ChannelIoException", "address space is limited", "ulimit -v");
    assertEquals(List.of("r"), List.of(sandbox.folder().toFile().list()));
  }

  @Test
  void anEndClosesWithNoAddressSpaceToSpare() throws Exception {
    Ring.at(sandbox.channel("large")).capacity(128 << 20).create();
    Child child = startNative().order("limit-space 240").order("keep large");
    assertClosedMappingsCostNothing(child, "ringpipe-closed");
  }

  @ParameterizedTest
  @CsvSource({"false, false", "true, false", "false, true", "true, true"})
  void aClosedMappingHoldsNoMemoryAndIsSafeToTouch(boolean locked, boolean memfdDenied)
      throws Exception {
    Child child = startNative();
    if (locked) {
      assumeTrue(System.getProperty("user.name").equals("root"), "Others may lock too little");
      child.order("mlockall");
    }
    if (memfdDenied) {
      child.order("deny MEMFD_CREATE " + Errno.EPERM);
    }
    child.order("keep r").order("keep other");
    assertClosedMappingsCostNothing(child, memfdDenied ? "/dev/zero" : "ringpipe-closed");
  }

  private static void assertClosedMappingsCostNothing(Child child, String name) throws Exception {
    child.order("touch");
    String maps = Files.readString(Path.of("/proc/" + child.pid() + "/smaps"));
    List<String> closed =
        Stream.of(maps.split("(?m)(?=^[0-9a-f]+-)", -1))
            .filter(entry -> entry.contains(name))
            .toList();
    assertFalse(closed.isEmpty());
    for (String entry : closed) {
      // At most the touched page; no huge pages; not locked; not charged to the commit limit.
      assertTrue(entry.matches("(?s).*\\nRss: +(0|4|16|64) kB.*"), entry);
      assertTrue(entry.matches("(?s).*VmFlags:.* sh .*"), entry);
      assertEquals(
          Files.exists(Path.of("/sys/kernel/mm/transparent_hugepage")),
          entry.matches("(?s).*VmFlags:.* nh .*"),
          entry);
      assertFalse(entry.matches("(?s).*VmFlags:.* (lo|ac) .*"), entry);
    }
  }

  /** The filter does what a profiler's signals do to a long fallocate on a kernel up to 6.1. */
  @ParameterizedTest
  @ValueSource(ints = {1 << 20, 64 << 10})
  void creationEndsThoughEveryLongAllocationIsInterrupted(int longest) throws Exception {
    Child child = startNative().order("deny FALLOCATE " + Errno.EINTR + " " + longest);
    child.order("create large 16");
    Path large = sandbox.channel("large");
    Process stat = new ProcessBuilder("stat", "-c", "%b", large.toString()).start();
    long blocks = Long.parseLong(new String(stat.getInputStream().readAllBytes(), UTF_8).strip());
    assertTrue(512 * blocks >= Files.size(large), blocks + " blocks");
  }

  @ParameterizedTest
  @CsvSource({"STATX, 38", "FALLOCATE, 1", "FCNTL, 1"})
  void aDeniedCallIsNamed(Syscall call, int errno) throws Exception {
    String answer = startNative().order("deny " + call.name() + " " + errno).ask("churn new 1");
    assertMentions(
        answer, "UnsupportedEnvironmentException", "call " + call + " is denied", "seccomp");
    assertEquals(List.of("r"), List.of(sandbox.folder().toFile().list()));
  }

  @Test
  void aDeniedCallOfTheJdksPointsAtTheFilter() throws Exception {
    assertMentions(
        start().order("deny FTRUNCATE " + Errno.EPERM).ask("churn new 1"), "seccomp filter");
  }
}
