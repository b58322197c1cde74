package io.ringpipe.inspect;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Channel;
import io.ringpipe.ControlledHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.kind.PeekedMessage;
import io.ringpipe.internal.registry.Kinds;
import io.ringpipe.internal.seat.Opener;
import io.ringpipe.internal.seat.Segment;
import io.ringpipe.testing.Background;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(120)
class PeekTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Path path() {
    return sandbox.channel("c");
  }

  private static byte[] letter(long number) {
    return new Letter(0, number).bytes(Letter.MIN_LENGTH + (int) (number * 37 % 200));
  }

  /** Returns the numbers, after checking that each message is whole and is that number's. */
  private List<Long> peek() {
    List<PeekedMessage> found = new ArrayList<>();
    try (Segment view = Opener.view(Settings.at(path()))) {
      Kinds.layoutOf(view).peek(view, found::add);
    }
    found.forEach(message -> assertArrayEquals(letter(message.number()), message.payload()));
    return found.stream().map(PeekedMessage::number).toList();
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "RING_IN_ORDER", "RING_SINGLE_PRODUCER", "RING_LEASED"})
  void itShowsExactlyWhatIsNotConsumedAndChangesNoByte(Variant variant) throws Exception {
    Channel<?> channel = variant.small(path());
    Sender sender = sandbox.keep(channel.sender());
    Receiver receiver = sandbox.keep(channel.receiver());
    assertEquals(List.of(), peek());
    long sent = 0;
    for (long consumed = 0; consumed < 100; consumed++) {
      while (sent < consumed + 6) {
        sender.send(letter(++sent));
      }
      // A message that is in hand is not consumed yet.
      assertEquals(1, receiver.controlledPoll((b, o, l) -> ControlledHandler.Action.DEFER, 1));
      byte[] before = Files.readAllBytes(path());
      assertEquals(LongStream.rangeClosed(consumed + 1, sent).boxed().toList(), peek());
      assertArrayEquals(before, Files.readAllBytes(path()));
      receiver.consumeDeferred();
    }
  }

  @ParameterizedTest
  @EnumSource(names = "BROADCAST")
  void aBroadcastShowsWhatItRetains(Variant variant) throws Exception {
    Sender sender = sandbox.keep(variant.small(path()).sender());
    for (long sent = 1; sent <= 200; sent++) {
      sender.send(letter(sent));
      List<Long> numbers = peek();
      assertTrue(numbers.size() >= Math.min(sent, 10), numbers.toString());
      assertEquals(LongStream.rangeClosed(numbers.get(0), sent).boxed().toList(), numbers);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"PIPE", "RING", "RING_SINGLE_PRODUCER", "RING_LEASED", "BROADCAST"})
  void noMessageIsTornUnderTraffic(Variant variant) throws Exception {
    Channel<?> channel = variant.small(path());
    Sender sender = sandbox.keep(channel.sender());
    Receiver receiver = sandbox.keep(channel.receiver());
    Background<Long> traffic =
        Background.start(
            () -> {
              for (long number = 1; ; ) {
                if (sender.trySend(letter(number))) {
                  number++;
                } else {
                  receiver.poll((buffer, offset, length) -> {}, 3);
                }
              }
            });
    for (int seen = 0; seen < 20_000 && !traffic.isDone(); ) {
      List<Long> numbers = peek();
      assertEquals(numbers.size(), numbers.stream().distinct().count());
      seen += numbers.size();
    }
    assertTrue(!traffic.isDone(), "The traffic stopped");
  }
}
