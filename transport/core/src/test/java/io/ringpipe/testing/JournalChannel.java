package io.ringpipe.testing;

import io.ringpipe.Channel;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.Waiting;
import io.ringpipe.journal.Journal;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.agrona.concurrent.IdleStrategy;

/**
 * A journal whose receivers all use one reader's name. As in a pipe, each goes on where the last
 * one stopped, and senders wait for it when the journal is full.
 */
public record JournalChannel(Journal journal) implements Channel<JournalChannel> {
  @Override
  public Receiver receiver() {
    return journal.reader("receiver");
  }

  @Override
  public JournalChannel capacity(long bytes) {
    return new JournalChannel(journal.capacity(bytes));
  }

  @Override
  public JournalChannel maxMessageSize(int bytes) {
    return new JournalChannel(journal.maxMessageSize(bytes));
  }

  @Override
  public JournalChannel waiting(Waiting waiting) {
    return new JournalChannel(journal.waiting(waiting));
  }

  @Override
  public JournalChannel waiting(Supplier<? extends IdleStrategy> strategies) {
    return new JournalChannel(journal.waiting(strategies));
  }

  @Override
  public JournalChannel failOnPeerLoss(boolean fail) {
    return new JournalChannel(journal.failOnPeerLoss(fail));
  }

  @Override
  public JournalChannel group(String group) {
    return new JournalChannel(journal.group(group));
  }

  @Override
  public JournalChannel readOnlyGroup(String group) {
    return new JournalChannel(journal.readOnlyGroup(group));
  }

  @Override
  public JournalChannel label(String label) {
    return new JournalChannel(journal.label(label));
  }

  @Override
  public Path path() {
    return journal.path();
  }

  @Override
  public void create() {
    journal.create();
  }

  @Override
  public Sender sender() {
    return journal.sender();
  }

  @Override
  public Sender sharedSender() {
    return journal.sharedSender();
  }
}
