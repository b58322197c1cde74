package io.ringpipe.sweep;

import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ringpipe.Claim;
import io.ringpipe.MessageTooLargeException;
import io.ringpipe.Sender;
import io.ringpipe.pipe.PipeWriter;
import io.ringpipe.sweep.Message.State;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.agrona.concurrent.UnsafeBuffer;

/** A participant that sends. Each call returns false if the channel is full. */
final class Sending extends Participant<Sender> {
  /** The parts of a pipe's open batch. */
  private final List<Message> parts = new ArrayList<>();

  private final List<Message> unflushed = new ArrayList<>();

  /** What it has composed since it opened or last marked its stream. */
  private final List<Message> stream = new ArrayList<>();

  private Claim claim;
  private Message claimed;

  Sending(World world) {
    super(world);
  }

  @Override
  Sender openEnd() {
    Sender opened = world.channel.sender();
    world.model.opened(opened);
    return opened;
  }

  @Override
  List<Sending> rivals() {
    return world.variant.takesManySenders() ? List.of() : world.senders;
  }

  @Override
  void gone() {
    parts.clear();
    unflushed.clear();
    stream.clear();
  }

  private Message compose(int length) {
    Message message = world.compose(this, length);
    end().type(message.serial);
    stream.add(message);
    return message;
  }

  boolean send(int length) {
    return publish(compose(length), message -> end().trySend(message.bytes));
  }

  /** Sends, and sleeps briefly if the channel is full. */
  boolean sendOrNap(int length) {
    return publish(
        compose(length),
        message -> World.uninterrupted(() -> end().send(message.bytes, NAP_NANOS, NANOSECONDS)));
  }

  /** Claims the longest length and fills a part of it, leaving the claim open. */
  boolean claim(int length) {
    claimed = compose(length);
    mayFlush();
    try {
      claim = end().tryClaim(Message.MAX_LENGTH);
    } catch (MessageTooLargeException batchOutgrewPipe) {
      claim = null;
      discardOversizedBatch();
    }
    if (claim == null) {
      world.model.withdraw(claimed);
      return false;
    }
    int half = length / 2;
    claim.buffer().putBytes(0, claimed.bytes, 0, half);
    Actor.reached(new Access(Access.Kind.HALF_WRITTEN, -1, half));
    claim.buffer().putBytes(half, claimed.bytes, half, length - half);
    return true;
  }

  void commit() {
    publish(
        claimed,
        message -> {
          claim.commit(message.bytes.length);
          return true;
        });
  }

  void abort() {
    world.model.withdraw(claimed);
    claim.close();
  }

  /** Makes a call that completes the open batch with a message, and flushes. */
  private boolean publish(Message message, Predicate<Message> call) {
    mayFlush();
    parts.add(message);
    setState(parts, State.IN_DOUBT);
    bindBatch();
    boolean sent = attempt(message, call);
    if (sent) {
      completeBatch();
      flushed();
    } else {
      setState(parts, State.HIDDEN);
    }
    return sent;
  }

  /** Writes to a pipe without flushing. */
  boolean write(int length, boolean incomplete) {
    Message message = compose(length);
    message.more = incomplete;
    mayFlush();
    parts.add(message);
    boolean written =
        attempt(
            message,
            part -> writer().tryWrite(new UnsafeBuffer(part.bytes), 0, length, incomplete));
    if (written && !incomplete) {
      bindBatch();
      completeBatch();
    }
    return written;
  }

  private boolean attempt(Message message, Predicate<Message> call) {
    try {
      if (call.test(message)) {
        return true;
      }
      flushed();
      world.model.withdraw(parts.remove(parts.size() - 1));
    } catch (MessageTooLargeException batchOutgrewPipe) {
      world.model.withdraw(parts.remove(parts.size() - 1));
      discardOversizedBatch();
    }
    message.batch = List.of(message);
    parts.forEach(part -> part.batch = List.of(part));
    return false;
  }

  private void discardOversizedBatch() {
    assertTrue(!parts.isEmpty(), "A lone message of a legal length was too large");
    discardBatch();
  }

  private void discardBatch() {
    for (Message part : parts) {
      world.model.withdraw(part);
      part.batch = List.of(part);
    }
    parts.clear();
  }

  boolean hasOpenBatch() {
    return !parts.isEmpty();
  }

  void unwrite() {
    assertEquals(!parts.isEmpty(), writer().unwrite(), "A batch was open");
    if (!parts.isEmpty()) {
      world.model.withdraw(parts.remove(parts.size() - 1));
    }
  }

  void flush() {
    mayFlush();
    writer().flush();
    flushed();
  }

  /** Ends the stream, or aborts it if a batch is open. */
  void markStream() throws InterruptedException {
    mayFlush();
    if (parts.isEmpty()) {
      world.streamEnded = true;
      world.streams.ending(stream);
      writer().endStream();
    } else {
      world.streamAborted = true;
      world.streams.aborting();
      discardBatch();
      writer().abortStream();
    }
    stream.clear();
    flushed();
  }

  private PipeWriter writer() {
    return (PipeWriter) end();
  }

  private void bindBatch() {
    List<Message> batch = List.copyOf(parts);
    parts.forEach(part -> part.batch = batch);
  }

  private void completeBatch() {
    unflushed.addAll(parts);
    parts.clear();
  }

  /** Any call that looks for room flushes if it finds none. */
  private void mayFlush() {
    setState(unflushed, State.IN_DOUBT);
  }

  private void flushed() {
    setState(unflushed, State.SENT);
    unflushed.clear();
  }

  private static void setState(List<Message> messages, State state) {
    messages.forEach(message -> message.state = state);
  }
}
