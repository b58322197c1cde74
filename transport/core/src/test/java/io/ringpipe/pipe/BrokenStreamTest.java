package io.ringpipe.pipe;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ringpipe.PeerLostException;
import io.ringpipe.select.WaitSet;
import io.ringpipe.testing.Letter;
import io.ringpipe.testing.Puppet;
import io.ringpipe.testing.Sandbox;
import io.ringpipe.testing.Variant;
import java.util.ArrayList;
import java.util.List;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every way of receiving can learn that a stream broke, though another stream follows it. */
@Tag("contract")
@Timeout(120)
class BrokenStreamTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private final List<String> log = new ArrayList<>();
  private Pipe pipe;
  private PipeReader reader;

  enum Way {
    POLL,
    RECEIVE,
    TIMED_RECEIVE,
    COPY,
    WAIT_SET
  }

  @BeforeEach
  void describe() {
    pipe = Pipe.at(sandbox.channel("p")).capacity(4096).maxMessageSize(256);
  }

  /** Sends message 0 in a stream that breaks, and message 1 in a whole one. */
  private void sendTwoStreams(boolean firstWriterDies) throws Exception {
    if (firstWriterDies) {
      pipe.create();
      Puppet.start(sandbox, Variant.PIPE, pipe.path()).order("sender").order("send 0 0 1").kill();
    }
    PipeWriter writer = sandbox.keep(pipe.writer());
    if (!firstWriterDies) {
      writer.send(new Letter(0, 0).bytes());
      writer.abortStream();
    }
    writer.send(new Letter(0, 1).bytes());
    writer.endStream();
  }

  private void record(DirectBuffer buffer, int offset, int length) {
    log.add(Letter.of(buffer, offset, length).sequence() + " after " + reader.brokenStreams());
  }

  private void readToTheEnd(Way way, boolean failOnPeerLoss) throws InterruptedException {
    reader = sandbox.keep(pipe.failOnPeerLoss(failOnPeerLoss).reader());
    WaitSet set = sandbox.keep(WaitSet.create());
    set.add(reader, this::record);
    while (reader.streamState() != PipeReader.StreamState.ENDED) {
      try {
        switch (way) {
          case POLL -> reader.poll(this::record, 10);
          case RECEIVE -> reader.receive(this::record, 10);
          case TIMED_RECEIVE -> reader.receive(this::record, 10, 1, SECONDS);
          case WAIT_SET -> set.receive(10);
          case COPY -> {
            byte[] copy = reader.receive();
            if (copy != null) {
              record(new UnsafeBuffer(copy), 0, copy.length);
            }
          }
        }
      } catch (PeerLostException e) {
        log.add("lost");
      }
    }
  }

  @ParameterizedTest
  @EnumSource
  void theCountRisesBeforeTheNextStreamsFirstMessage(Way way) throws Exception {
    sendTwoStreams(false);
    readToTheEnd(way, false);
    assertEquals(List.of("0 after 0", "1 after 1"), log);
  }

  @ParameterizedTest
  @EnumSource(names = "POLL", mode = EnumSource.Mode.EXCLUDE)
  void blockingCallsThatFailOnPeerLossThrowOnceAndGoOn(Way way) throws Exception {
    sendTwoStreams(false);
    readToTheEnd(way, true);
    assertEquals(List.of("0 after 0", "lost", "1 after 1"), log);
  }

  @Test
  void aWaitSetReportsADeadWriterThatHasASuccessor() throws Exception {
    sendTwoStreams(true);
    readToTheEnd(Way.WAIT_SET, true);
    assertEquals(List.of("0 after 0", "lost", "1 after 1"), log);
  }

  @Test
  void theStateIsBrokenAfterADeadWritersLastMessage() throws Exception {
    sendTwoStreams(true);
    reader = sandbox.keep(pipe.reader());
    assertEquals(0, Letter.of(reader.receive()).sequence());
    assertEquals(PipeReader.StreamState.BROKEN, reader.streamState());
    assertEquals(1, Letter.of(reader.receive()).sequence());
    assertEquals(PipeReader.StreamState.OPEN, reader.streamState());
    assertEquals(1, reader.brokenStreams());
  }

  @Test
  void aWaitSetDoesNotThrowForABreakThatTheTurnHasSeen() throws Exception {
    sendTwoStreams(false);
    reader = sandbox.keep(pipe.failOnPeerLoss(true).reader());
    WaitSet set = sandbox.keep(WaitSet.create());
    set.add(
        reader,
        limit -> {
          int count = reader.poll((buffer, offset, length) -> {}, limit);
          log.add(reader.streamState().name());
          return count;
        });
    for (int rounds = 0; rounds < 4; rounds++) {
      set.receive(10);
    }
    assertEquals(List.of("OPEN", "BROKEN", "OPEN", "ENDED"), log);
  }
}
