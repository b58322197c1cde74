package io.ringpipe.examples.docs;

import io.ringpipe.MessageHandler;
import io.ringpipe.Receiver;
import io.ringpipe.Sender;
import io.ringpipe.board.BoardWriter;
import io.ringpipe.broadcast.Publisher;
import org.agrona.DirectBuffer;

/** The names that a snippet may use without declaring them. They stand for the reader's code. */
abstract class Givens {
  byte[] bytes;
  byte[] message;
  byte[] newState;
  long key;
  Sender sender;
  Receiver receiver;
  MessageHandler handler;
  Publisher publisher;
  BoardWriter writer;

  abstract void process(Object... anything);

  abstract void repair(DirectBuffer region);

  abstract void update(DirectBuffer region);
}
