package io.ringpipe.bench.soak;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.ringpipe.Channel;
import io.ringpipe.Claim;
import io.ringpipe.ControlledHandler.Action;
import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.broadcast.Broadcast;
import io.ringpipe.broadcast.Publisher;
import io.ringpipe.broadcast.SequenceUnavailableException;
import io.ringpipe.broadcast.Subscriber;
import io.ringpipe.journal.Journal;
import io.ringpipe.journal.JournalReader;
import io.ringpipe.pipe.PipeWriter;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/** Uses every way to send or receive messages, batches and deferral included. */
final class MessageWorkload extends Workload {
  private static final int MAX_BATCH = 6;
  private static final int MAX_POLL = 40;

  private final Subject subject;
  private final Channel<?> channel;
  private final UnsafeBuffer scratch = new UnsafeBuffer(new byte[Message.MAX_LENGTH]);

  MessageWorkload(Subject subject, Channel<?> channel, Ledger ledger, int end, long seed) {
    super(ledger, end, seed);
    this.subject = subject;
    this.channel = channel.waiting(chooseWaiting());
  }

  @Override
  void run(long start) throws InterruptedException {
    if (subject.sends(end)) {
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
    ledger.record(end, Event.OPENED, first, 0);
    for (long next = first; awaitTurnToSend(); ) {
      int parts = sender instanceof PipeWriter && oneIn(4) ? random.nextInt(2, MAX_BATCH) : 1;
      long last = next + parts - 1;
      ledger.record(end, Event.OFFERED, last, parts);
      if (parts == 1) {
        sendOne(sender, next);
      } else {
        sendBatch((PipeWriter) sender, next, last);
      }
      ledger.record(end, Event.SENT, last, 0);
      next = last + 1;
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
        claim.commit(Message.write(claim.buffer(), end, sequence, salt));
      }
      return;
    }
    int length = Message.write(scratch, end, sequence, salt);
    if (oneIn(2)) {
      sender.send(scratch, 0, length);
    } else {
      while (!sender.trySend(scratch, 0, length)) {
        pauseBriefly();
      }
    }
  }

  private void sendBatch(PipeWriter writer, long first, long last) throws InterruptedException {
    for (long sequence = first; sequence <= last; sequence++) {
      writer.write(scratch, 0, Message.write(scratch, end, sequence, salt), sequence < last);
    }
    writer.flush();
  }

  private Receiver openReceiver(long start) {
    if (subject == Subject.JOURNAL) {
      return openReader((Journal) channel, start);
    }
    if (!(channel instanceof Broadcast broadcast)) {
      return opened(channel.receiver(), 0);
    }
    Broadcast chosen = broadcast.lossy(subject.isLossy(end));
    try {
      return start == 0
          ? opened(chosen.startAtOldest().subscriber(), 0)
          : opened(chosen.startAt(start).subscriber(), start);
    } catch (SequenceUnavailableException overwritten) {
      return openReceiver(0);
    }
  }

  private Receiver openReader(Journal journal, long start) {
    if (subject.isNamed(end)) {
      return opened(journal.lossy(subject.isLossy(end)).reader("end-" + end), 0);
    }
    try {
      return opened(journal.startAt(start).reader(), start);
    } catch (SequenceUnavailableException removed) {
      return opened(journal.reader(), 0);
    }
  }

  private Receiver opened(Receiver receiver, long first) {
    ledger.record(end, Event.OPENED, first, 0);
    return receiver;
  }

  private void receive(Receiver receiver) throws InterruptedException {
    MessageHandler handler = (buffer, offset, length) -> handle(receiver, buffer, offset, length);
    while (!stopped) {
      int limit = random.nextInt(1, MAX_POLL);
      if (oneIn(2)) {
        receiver.receive(handler, limit, 20, MILLISECONDS);
      } else if (oneIn(2)) {
        receiver.poll(handler, limit);
      } else {
        for (int polls = random.nextInt(1, 4); polls > 0; polls--) {
          receiver.controlledPoll(
              (buffer, offset, length) -> decide(handler, buffer, offset, length), limit);
        }
        // This makes a death between polls, with messages deferred, a common one.
        if (oneIn(8)) {
          pauseBriefly();
        }
        ledger.record(end, Event.CONSUMING, 0, 0);
        receiver.consumeDeferred();
      }
    }
  }

  private Action decide(MessageHandler handler, DirectBuffer buffer, int offset, int length) {
    if (oneIn(16)) {
      return Action.LEAVE;
    }
    handler.onMessage(buffer, offset, length);
    if (oneIn(4)) {
      ledger.record(end, Event.CONSUMING, 0, 0);
      return oneIn(4) ? Action.CONSUME_AND_STOP : Action.CONSUME;
    }
    ledger.record(
        end, Event.DEFERRED, Message.sequence(buffer, offset), Message.sender(buffer, offset));
    return Action.DEFER;
  }

  private void handle(Receiver receiver, DirectBuffer buffer, int offset, int length) {
    // A delay before the check gives a sender the time to overwrite what it should not.
    if (oneIn(subject.isLossy(end) ? 300 : 3000)) {
      pauseBriefly();
    }
    boolean whole = Message.isWhole(buffer, offset, length);
    long sequence = whole ? Message.sequence(buffer, offset) : 0;
    Event event = receiver.redelivered() ? Event.HANDLED_FLAGGED : Event.HANDLED;
    if (subject == Subject.JOURNAL) {
      JournalReader reader = (JournalReader) receiver;
      ledger.record(end, Event.NUMBERED, reader.sequence(), reader.lostBefore());
    }
    if (whole && !(receiver instanceof Subscriber)) {
      ledger.record(end, event, sequence, Message.sender(buffer, offset));
    } else if (whole && receiver instanceof Subscriber own && own.sequence() == sequence) {
      ledger.record(end, event, sequence, own.lostBefore());
    } else {
      ledger.record(end, Event.TORN, length, 0);
    }
    // A named reader that keeps up would seldom die inside a handler, and so never get a repeat.
    if (subject.isNamed(end) && oneIn(3)) {
      pauseBriefly();
    }
  }
}
