package io.ringpipe.examples.marketdata;

import static java.nio.ByteOrder.BIG_ENDIAN;

import io.ringpipe.board.BoardWriter;
import java.util.List;
import java.util.stream.IntStream;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Each symbol's traded volume and last price. An entry is also the value that the board holds under
 * the symbol's locate code.
 */
final class Ledger {
  static final int UNCHANGED = -1;
  static final int ENTRY_LENGTH = 24;

  private static final int SYMBOL_OFFSET = 0;
  private static final int VOLUME_OFFSET = 8;
  private static final int PRICE_OFFSET = 16;

  private final UnsafeBuffer entries = new UnsafeBuffer(new byte[Itch.LOCATES * ENTRY_LENGTH]);

  /** For each entry, the sequence number of the last message that it reflects. */
  private final long[] reflected = new long[Itch.LOCATES];

  /** Applies a message unless its entry reflects it. Returns the locate, or {@link #UNCHANGED}. */
  int apply(long sequence, DirectBuffer buffer, int at) {
    int locate = Short.toUnsignedInt(buffer.getShort(at + Itch.LOCATE_OFFSET, BIG_ENDIAN));
    if (sequence <= reflected[locate]) {
      return UNCHANGED;
    }
    int entry = locate * ENTRY_LENGTH;
    switch (buffer.getByte(at)) {
      case Itch.DIRECTORY -> name(entry, buffer, at + Itch.DIRECTORY_SYMBOL_OFFSET);
      case Itch.TRADE -> {
        name(entry, buffer, at + Itch.SYMBOL_OFFSET);
        trade(
            entry,
            unsigned(buffer, at + Itch.SHARES_OFFSET),
            unsigned(buffer, at + Itch.PRICE_OFFSET));
      }
      case Itch.CROSS -> {
        name(entry, buffer, at + Itch.CROSS_SYMBOL_OFFSET);
        trade(
            entry,
            buffer.getLong(at + Itch.CROSS_SHARES_OFFSET, BIG_ENDIAN),
            unsigned(buffer, at + Itch.CROSS_PRICE_OFFSET));
      }
      // Its price is the resting order's, which only a whole order book would know.
      case Itch.EXECUTION -> addVolume(entry, unsigned(buffer, at + Itch.EXECUTION_SHARES_OFFSET));
      case Itch.PRICED_EXECUTION -> {
        // The shares of one that is not printable come again in a cross.
        if (buffer.getByte(at + Itch.EXECUTION_PRINTABLE_OFFSET) != 'Y') {
          return UNCHANGED;
        }
        trade(
            entry,
            unsigned(buffer, at + Itch.EXECUTION_SHARES_OFFSET),
            unsigned(buffer, at + Itch.EXECUTION_PRICE_OFFSET));
      }
      default -> {
        return UNCHANGED;
      }
    }
    reflected[locate] = sequence;
    return locate;
  }

  private static long unsigned(DirectBuffer buffer, int offset) {
    return Integer.toUnsignedLong(buffer.getInt(offset, BIG_ENDIAN));
  }

  private void name(int entry, DirectBuffer buffer, int offset) {
    entries.putLong(entry + SYMBOL_OFFSET, buffer.getLong(offset, BIG_ENDIAN));
  }

  private void trade(int entry, long shares, long price) {
    // A cross that matched nothing is reported too, with no shares.
    if (shares != 0) {
      addVolume(entry, shares);
      entries.putLong(entry + PRICE_OFFSET, price);
    }
  }

  private void addVolume(int entry, long shares) {
    entries.putLong(entry + VOLUME_OFFSET, entries.getLong(entry + VOLUME_OFFSET) + shares);
  }

  void post(int locate, BoardWriter board) {
    board.put(locate, reflected[locate], entries, locate * ENTRY_LENGTH, ENTRY_LENGTH);
  }

  /** Takes an entry over from the board. */
  void restore(long locate, long sequence, DirectBuffer buffer, int offset, int length) {
    reflected[(int) locate] = sequence;
    entries.putBytes((int) locate * ENTRY_LENGTH, buffer, offset, length);
  }

  List<Ticker> tickers() {
    return IntStream.range(0, Itch.LOCATES)
        .filter(locate -> reflected[locate] != 0)
        .mapToObj(this::ticker)
        .toList();
  }

  private Ticker ticker(int locate) {
    int entry = locate * ENTRY_LENGTH;
    return new Ticker(
        locate,
        entries.getLong(entry + SYMBOL_OFFSET),
        entries.getLong(entry + VOLUME_OFFSET),
        entries.getLong(entry + PRICE_OFFSET));
  }
}
