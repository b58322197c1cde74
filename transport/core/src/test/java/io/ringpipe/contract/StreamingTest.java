package io.ringpipe.contract;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.testing.Await;
import io.ringpipe.testing.Child;
import io.ringpipe.testing.Inbox;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Variant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Receivers that stream, and so store to the messages that they read, among real kills. */
class StreamingTest extends Contract {
  /** A receiver first counts its backlog after 1,024 messages. */
  private static final int BACKLOG = 4000;

  private final Random random = new Random(23);

  private void describe(Variant variant) {
    channel = variant.at(path).capacity(1 << 20).maxMessageSize(64);
    channel.create();
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.MATCH_NONE, names = "BROADCAST.*")
  void aStreamingReceiverThatIsKilledLeavesEveryLaterMessageWhole(Variant variant)
      throws Exception {
    describe(variant);
    Child victim = Puppet.start(sandbox, variant, path).order("receiver");
    sender = sandbox.keep(channel.sender());
    send(sender, 0, BACKLOG);
    int last = 2000 + random.nextInt(1000);
    assertEquals("streaming", victim.ask("stream " + last));
    victim.kill();

    Inbox inbox = new Inbox(sandbox.keep(channel.receiver())).pollUntil(BACKLOG - last);
    assertEquals(Inbox.range(last, BACKLOG), inbox.sequences().stream().sorted().toList());
    assertTrue(inbox.flagged.contains((long) last));
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void aStreamGoesOnWholeWhenItsSendersAreKilledAtFullSpeed(Variant variant) throws Exception {
    describe(variant);
    receiver = sandbox.keep(channel.receiver());
    Inbox inbox = new Inbox(receiver);
    for (int kills = 0; kills < 2; kills++) {
      Child victim = Puppet.start(sandbox, variant, path).order("sender");
      int first = inbox.letters.size();
      // Far enough for several laps, and for the receiver to count its backlog again.
      int goal = first + 70_000 + random.nextInt(10_000);
      victim.order("send 0 " + first + " " + BACKLOG);
      victim.tell("send 0 " + (first + BACKLOG) + " " + Integer.MAX_VALUE);
      Await.until(
          "the receiver streams",
          () -> {
            receiver.poll(inbox, 1000);
            return inbox.letters.size() >= goal && Puppet.isStreaming(receiver);
          });
      victim.kill();
      while (receiver.poll(inbox, 1000) > 0) {}
    }
    int count = inbox.letters.size();
    send(sandbox.keep(channel.sender()), count, count + 1);
    assertEquals(Inbox.range(0, count + 1), inbox.pollUntil(count + 1).sequences());
    assertEquals(List.of(), inbox.flagged);
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "BROADCAST_LOSSY")
  void aReceiverStopsStreamingOnceMessagesComeAlone(Variant variant) {
    describe(variant);
    open(channel);
    send(sender, 0, BACKLOG);
    Inbox inbox = new Inbox(receiver);
    while (inbox.letters.size() < BACKLOG / 2) {
      receiver.poll(inbox, 100);
    }
    assertTrue(Puppet.isStreaming(receiver));
    inbox.pollUntil(BACKLOG);
    for (int sequence = BACKLOG; sequence < BACKLOG + 4; sequence++) {
      send(sender, sequence, sequence + 1);
      inbox.pollUntil(sequence + 1);
    }
    assertFalse(Puppet.isStreaming(receiver));
  }
}
