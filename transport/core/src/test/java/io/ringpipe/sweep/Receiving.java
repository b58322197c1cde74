package io.ringpipe.sweep;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.Receiver;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.pipe.PipeReader;
import io.ringpipe.testing.Variant;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntSupplier;
import org.agrona.DirectBuffer;

/** A participant that receives. Each poll returns its work count. */
final class Receiving extends Participant<Receiver> {
  static final long NEXT = 0;
  static final long OLDEST = -1;

  private static final class HandlerFailure extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  /** Where a subscriber starts: {@link #NEXT}, {@link #OLDEST} or a sequence number. */
  long start = NEXT;

  boolean lossy;
  boolean hasEverDeferred;

  private Model.Reception reception;

  /** Null unless it reads a pipe. */
  private StreamModel.Reading stream;

  private boolean inCall;

  Receiving(World world) {
    super(world);
    lossy = world.variant == Variant.BROADCAST_LOSSY;
  }

  @Override
  Receiver openEnd() {
    Model.Reception opening = world.model.opening(this);
    Receiver opened =
        world.channel instanceof Broadcast broadcast
            ? positioned(broadcast.lossy(lossy)).subscriber()
            : world.channel.receiver();
    reception = opening;
    reception.opened();
    stream = opened instanceof PipeReader reader ? world.streams.reading(reader, world) : null;
    return opened;
  }

  private Broadcast positioned(Broadcast broadcast) {
    return start == NEXT
        ? broadcast
        : start == OLDEST ? broadcast.startAtOldest() : broadcast.startAt(start);
  }

  @Override
  List<Receiving> rivals() {
    return world.variant == Variant.PIPE ? world.receivers : List.of();
  }

  @Override
  void gone() {
    if (reception != null) {
      reception.gone(inCall);
      reception = null;
    }
    inCall = false;
  }

  int poll(int limit) {
    return call(() -> end().poll(this::consume, limit));
  }

  /** Polls, and sleeps briefly if there is nothing. */
  int pollOrNap(int limit) {
    return call(
        () ->
            World.uninterrupted(() -> end().receive(this::consume, limit, NAP_NANOS, NANOSECONDS)));
  }

  /** Polls with a handler that gives these answers in turn, and throws in place of a null. */
  int answer(Action... answers) {
    Iterator<Action> next = Arrays.asList(answers).iterator();
    return call(
        () ->
            end()
                .controlledPoll(
                    (buffer, offset, length) -> handle(buffer, offset, length, next.next()),
                    answers.length));
  }

  void consumeDeferred() {
    reception.consumingDeferred();
    call(
        () -> {
          end().consumeDeferred();
          return 0;
        });
  }

  /** Checks that a pipe's reader reports no end or break that never happened. */
  void checkStreamState() {
    PipeReader.StreamState state = ((PipeReader) end()).streamState();
    assertTrue(
        switch (state) {
          case OPEN -> true;
          case ENDED -> world.streamEnded;
          case BROKEN -> world.streamAborted || world.deaths > 0;
        },
        () -> "The stream is " + state + " for no reason");
  }

  private int call(IntSupplier poll) {
    inCall = true;
    int count = 0;
    try {
      count = poll.getAsInt();
    } catch (HandlerFailure intended) {
      // The model knows.
    }
    inCall = false;
    reception.callReturned();
    if (stream != null) {
      stream.checkMarks();
    }
    return count;
  }

  private void consume(DirectBuffer buffer, int offset, int length) {
    handle(buffer, offset, length, Action.CONSUME);
  }

  private Action handle(DirectBuffer buffer, int offset, int length, Action answer) {
    byte[] bytes = new byte[length];
    buffer.getBytes(offset, bytes);
    Message message = world.model.identify(bytes, end());
    reception.offered(message);
    if (stream != null) {
      stream.offered(message);
    }
    Actor.reached(Access.USER_CODE);
    buffer.getBytes(offset, bytes);
    assertArrayEquals(message.bytes, bytes, () -> message + " changed under its handler");
    reception.answered(message, answer);
    hasEverDeferred |= answer == Action.DEFER;
    if (answer == null) {
      throw new HandlerFailure();
    }
    return answer;
  }
}
