package io.ringpipe.journal;

import io.ringpipe.Sender;
import io.ringpipe.internal.file.Settings;
import io.ringpipe.internal.journal.append.StagedBatch;
import io.ringpipe.internal.journal.storage.Control;
import java.lang.ref.Reference;
import java.util.Objects;
import java.util.function.Consumer;
import org.agrona.BufferUtil;
import org.agrona.DirectBuffer;

/** The batch that a user's code fills. It refuses sends that would be lost, at any other time. */
final class OpenBatch implements Batch {
  final StagedBatch staged;
  private int type;
  private boolean isOpen;

  OpenBatch(Control control) {
    staged = new StagedBatch(control);
  }

  void open() {
    if (isOpen) {
      throw new IllegalStateException(
          "A batch cannot be sent from inside another of the same end.");
    }
    staged.clear();
    type = 0;
    isOpen = true;
  }

  void close() {
    isOpen = false;
  }

  /** Runs the code that adds the messages, and tells whether there are any. */
  boolean fill(Consumer<? super Batch> messages) {
    open();
    try {
      messages.accept(this);
    } finally {
      close();
    }
    return staged.room() > 0;
  }

  private void requireOpen() {
    if (!isOpen) {
      throw new IllegalStateException(
          "This batch is over. Send only until the code that was given it returns.");
    }
  }

  @Override
  public void type(int type) {
    Settings.requireRange("type", type, 0, Sender.MAX_TYPE);
    requireOpen();
    this.type = type;
  }

  @Override
  public void send(byte[] message) {
    requireOpen();
    staged.add(
        type, StagedBatch.TIME_OF_CLAIM, message, BufferUtil.ARRAY_BASE_OFFSET, message.length);
  }

  @Override
  public void send(DirectBuffer buffer, int offset, int length) {
    requireOpen();
    Objects.checkFromIndexSize(offset, length, buffer.capacity());
    try {
      staged.add(
          type,
          StagedBatch.TIME_OF_CLAIM,
          buffer.byteArray(),
          buffer.addressOffset() + offset,
          length);
    } finally {
      Reference.reachabilityFence(buffer);
    }
  }
}
