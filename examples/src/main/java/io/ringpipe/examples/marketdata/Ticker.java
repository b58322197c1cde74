package io.ringpipe.examples.marketdata;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.nio.ByteBuffer;

/**
 * One symbol's trading so far.
 *
 * @param symbol its 8 characters as a big-endian word, or 0 if no message has named it
 * @param lastPrice in ITCH's units, or 0 if no trade has had a price
 */
record Ticker(int locate, long symbol, long volume, long lastPrice) {
  String name() {
    String text = new String(ByteBuffer.allocate(Long.BYTES).putLong(symbol).array(), ISO_8859_1);
    return symbol == 0 ? "#" + locate : text.replaceAll("[^ -~]", "?").strip();
  }
}
