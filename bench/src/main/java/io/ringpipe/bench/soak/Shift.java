package io.ringpipe.bench.soak;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.pipe.PipeWriter;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** One end's time at a post: it uses every way to send or receive, and records what it does. */
final class Shift {
  private static final int MAX_BATCH = 6;
  private static final int MAX_POLL = 40;

  private final Subject subject;
  private final Channel<?> channel;
  private final Ledger ledger;
  private final int post;
  private final SplittableRandom random;
  private final int salt;
  private final UnsafeBuffer scratch = new UnsafeBuffer(new byte[Message.MAX_LENGTH]);
  private volatile boolean over;

  Shift(Subject subject, Channel<?> channel, Ledger ledger, int post, long seed) {
    this.subject = subject;
    this.ledger = ledger;
    this.post = post;
    random = new SplittableRandom(seed);
    salt = random.nextInt();
    this.channel =
        channel.waiting(random.nextInt(4) == 0 ? Waiting.SLEEP : Waiting.SPIN_THEN_SLEEP);
  }

  void end() {
    over = true;
  }

  void work(long start) throws InterruptedException {
    if (subject.sends(post)) {
      try (Sender sender = channel.sender()) {
        send(sender, sender instanceof Publisher publisher ? publisher.lastSequence() + 1 : start);
      }
    } else {
      try (Receiver receiver = openReceiver(start)) {
        receive(receiver);
      }
    }
  }

  private void send(Sender sender, long first) throws InterruptedException {
    ledger.record(post, Event.OPENED, first, 0);
    for (long next = first; !over; ) {
      Ledger.Pace pace = ledger.pace();
      if (pace != Ledger.Pace.FLAT_OUT) {
        Thread.sleep(2);
      }
      if (pace != Ledger.Pace.HALT) {
        int parts = sender instanceof PipeWriter && oneIn(4) ? random.nextInt(2, MAX_BATCH) : 1;
        long last = next + parts - 1;
        ledger.record(post, Event.OFFERED, last, 0);
        if (parts == 1) {
          sendOne(sender, next);
        } else {
          sendBatch((PipeWriter) sender, next, last);
        }
        ledger.record(post, Event.SENT, last, 0);
        next = last + 1;
      }
    }
  }

  private void sendOne(Sender sender, long sequence) throws InterruptedException {
    if (oneIn(50)) {
      try (Claim aborted = sender.claim(Message.MAX_LENGTH)) {
        aborted.buffer().setMemory(0, Message.MAX_LENGTH, (byte) random.nextInt());
      }
    }
    if (oneIn(3)) {
      try (Claim claim = sender.claim(Message.MAX_LENGTH)) {
        claim.commit(Message.write(claim.buffer(), post, sequence, salt));
      }
      return;
    }
    int length = Message.write(scratch, post, sequence, salt);
    if (oneIn(2)) {
      sender.send(scratch, 0, length);
    } else {
      while (!sender.trySend(scratch, 0, length)) {
        nap();
      }
    }
  }

  private void sendBatch(PipeWriter writer, long first, long last) throws InterruptedException {
    for (long sequence = first; sequence <= last; sequence++) {
      writer.write(scratch, 0, Message.write(scratch, post, sequence, salt), sequence < last);
    }
    writer.flush();
  }

  private Receiver openReceiver(long start) {
    if (!(channel instanceof Broadcast broadcast)) {
      return opened(channel.receiver(), 0);
    }
    Broadcast chosen = broadcast.lossy(subject.isLossy(post));
    try {
      return start == 0
          ? opened(chosen.startAtOldest().subscriber(), 0)
          : opened(chosen.startAt(start).subscriber(), start);
    } catch (SequenceUnavailableException overwritten) {
      return openReceiver(0);
    }
  }

  private Receiver opened(Receiver receiver, long first) {
    ledger.record(post, Event.OPENED, first, 0);
    return receiver;
  }

  private void receive(Receiver receiver) throws InterruptedException {
    MessageHandler handler = (buffer, offset, length) -> handle(receiver, buffer, offset, length);
    while (!over) {
      int limit = random.nextInt(1, MAX_POLL);
      if (oneIn(2)) {
        receiver.receive(handler, limit, 20, MILLISECONDS);
      } else if (oneIn(2)) {
        receiver.poll(handler, limit);
      } else {
        receiver.controlledPoll(
            (buffer, offset, length) -> decide(handler, buffer, offset, length), limit);
        receiver.consumeDeferred();
      }
    }
  }

  private Action decide(MessageHandler handler, DirectBuffer buffer, int offset, int length) {
    if (oneIn(16)) {
      return Action.LEAVE;
    }
    handler.onMessage(buffer, offset, length);
    return oneIn(16) ? Action.CONSUME_AND_STOP : oneIn(4) ? Action.CONSUME : Action.DEFER;
  }

  private void handle(Receiver receiver, DirectBuffer buffer, int offset, int length) {
    // Dawdling before the check gives a sender the time to overwrite what it should not.
    if (oneIn(subject.isLossy(post) ? 300 : 3000)) {
      nap();
    }
    boolean whole = Message.isWhole(buffer, offset, length);
    long sequence = whole ? Message.sequence(buffer, offset) : 0;
    Event event = receiver.redelivered() ? Event.HANDLED_FLAGGED : Event.HANDLED;
    if (whole && !(receiver instanceof Subscriber)) {
      ledger.record(post, event, sequence, Message.sender(buffer, offset));
    } else if (whole && receiver instanceof Subscriber own && own.sequence() == sequence) {
      ledger.record(post, event, sequence, own.lostBefore());
    } else {
      ledger.record(post, Event.TORN, length, 0);
    }
  }

  private boolean oneIn(int odds) {
    return random.nextInt(odds) == 0;
  }

  private static void nap() {
    LockSupport.parkNanos(100_000);
  }
}
