package io.ringpipe.contract;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.DamagedChannelException;
import io.ringpipe.NotAChannelException;
import io.ringpipe.Receiver;
import io.ringpipe.RingpipeException;
import io.ringpipe.SettingMismatchException;
import io.ringpipe.UnsupportedFormatException;
import io.ringpipe.WrongKindException;
import io.ringpipe.pipe.Pipe;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.FileKind;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Variant;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CyclicBarrier;
import java.util.stream.Stream;
import org.agrona.UnsafeApi;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class OpeningTest extends Contract {
  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST", "JOURNAL"})
  void settingsLeftOutAreAdoptedAndOthersMustMatch(Variant variant) {
    variant.small(path).create();
    open(variant.at(path));
    assertEquals(List.of(4096L, 256), List.of(sender.capacity(), receiver.maxMessageSize()));
    assertMentions(
        assertThrows(SettingMismatchException.class, variant.at(path).capacity(8192)::create)
            .getMessage(),
        path,
        4096,
        8192);
    assertMentions(
        assertThrows(SettingMismatchException.class, variant.at(path).maxMessageSize(99)::create)
            .getMessage(),
        256,
        99);
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "BROADCAST", "JOURNAL"})
  void impossibleSizesAreRefusedAndLeaveNoFile(Variant variant) {
    Channel<?> described = variant.at(path);
    assertThrows(
        IllegalArgumentException.class, () -> described.capacity(Channel.MAX_CAPACITY + 1));
    assertThrows(IllegalArgumentException.class, () -> described.capacity(1L << 32));
    assertThrows(
        IllegalArgumentException.class,
        () -> described.maxMessageSize(Channel.MAX_MESSAGE_SIZE + 1));
    assertMentions(
        assertThrows(
                IllegalArgumentException.class,
                described.capacity(5000).maxMessageSize(3000)::sender)
            .getMessage(),
        5000,
        3000,
        6000);
    assertEquals(0, sandbox.folder().toFile().list().length);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ".", "..", "../x", "a/b", "/etc/x", "a\\b", ".hidden", "a\nb", "a\0"})
  void aNameCannotEscapeTheFolder(String name) {
    assertThrows(IllegalArgumentException.class, () -> Pipe.named(name));
  }

  @ParameterizedTest
  @EnumSource
  void eachKindOfBadFileHasItsOwnErrorAndIsLeftUntouched(FileKind kind) throws Exception {
    kind.small(path).create();
    byte[] good = Files.readAllBytes(path);
    refuse(kind, new byte[0], NotAChannelException.class, "empty");
    refuse(kind, "bid,ask\n".repeat(999).getBytes(UTF_8), NotAChannelException.class, "6269642c");
    refuse(kind, Arrays.copyOf(good, 100), DamagedChannelException.class, "truncated to 100");
    refuse(
        kind,
        Arrays.copyOf(good, 2000),
        DamagedChannelException.class,
        "2000 bytes, where " + good.length);
    refuse(
        kind,
        changed(good, 8, 2),
        UnsupportedFormatException.class,
        "version 2, and this release knows version 1");
    refuse(kind, changed(good, 16, 4), UnsupportedFormatException.class, "features 0x4");
    refuse(kind, changed(good, 41, 99), DamagedChannelException.class, "checksum");
    refuse(
        kind == FileKind.PIPE ? FileKind.RING : FileKind.PIPE,
        good,
        WrongKindException.class,
        "is a " + kind.name().split("_", -1)[0].toLowerCase(Locale.ROOT));
    Files.delete(path);
    Files.createDirectory(path);
    assertThrows(NotAChannelException.class, () -> FileKind.writer(kind.at(path)));
  }

  private static byte[] changed(byte[] bytes, int offset, int value) {
    byte[] copy = bytes.clone();
    copy[offset] = (byte) value;
    return copy;
  }

  private void refuse(
      FileKind kind, byte[] content, Class<? extends RingpipeException> type, String finding)
      throws IOException {
    Files.write(path, content);
    assertMentions(
        assertThrows(type, () -> FileKind.writer(kind.at(path))).getMessage(), path, finding);
    assertThrows(type, () -> kind.visit(path));
    assertArrayEquals(content, Files.readAllBytes(path));
  }

  @ParameterizedTest
  @EnumSource
  void aDamagedLengthIsReportedAfterTheMessagesBeforeIt(Variant variant) throws Exception {
    open(variant);
    send(sender, 0, 1);
    try (Claim claim = sender.claim(32)) {
      long payload = claim.buffer().addressOffset();
      claim.commit();
      // The word before a short payload starts with its length. A journal has the time in between.
      UnsafeApi.putInt(payload - (variant == Variant.JOURNAL ? 2L : 1L) * Long.BYTES, 1_000_000);
    }
    Inbox inbox = new Inbox(receiver);
    assertMentions(
        assertThrows(DamagedChannelException.class, () -> receiver.poll(inbox, 10)).getMessage(),
        variant == Variant.JOURNAL
            ? new Object[] {path, "sequence number 2"}
            : new Object[] {path, "1000000", "at most"});
    assertEquals(List.of(0L), inbox.sequences());
    assertThrows(DamagedChannelException.class, () -> receiver.poll(inbox, 10));
  }

  @ParameterizedTest
  @EnumSource(
      mode = EnumSource.Mode.EXCLUDE,
      names = {"PIPE", "JOURNAL"})
  void openersThatRaceShareOneFile(Variant variant) throws Exception {
    CyclicBarrier gate = new CyclicBarrier(4);
    for (int round = 0; round < 10; round++) {
      Channel<?> contested = variant.small(sandbox.channel("race" + round));
      List<Background<Receiver>> openers =
          Stream.generate(
                  () ->
                      Background.start(
                          () -> {
                            gate.await();
                            return sandbox.keep(contested.receiver());
                          }))
              .limit(4)
              .toList();
      for (Background<Receiver> opener : openers) {
        opener.result();
      }
      assertEquals(4, sandbox.keep(contested.sender()).peers().size());
    }
    assertEquals(10, sandbox.folder().toFile().list().length);
  }
}
