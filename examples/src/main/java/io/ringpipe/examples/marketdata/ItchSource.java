package io.ringpipe.examples.marketdata;

import java.io.Closeable;
import java.io.IOException;

/** A finite stream of ITCH messages. */
interface ItchSource extends Closeable {
  /** Puts the next message at the start of the array. Returns its length, or 0 at the end. */
  int next(byte[] message) throws IOException;

  /** Returns about how much is done, from 0 to 1. It stays 0 if the length is unknown. */
  double progress();

  @Override
  default void close() throws IOException {}
}
