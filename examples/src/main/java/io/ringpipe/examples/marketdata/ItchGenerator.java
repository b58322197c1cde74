package io.ringpipe.examples.marketdata;

import static java.nio.ByteOrder.BIG_ENDIAN;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.MINUTES;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Makes up a morning's trading in a few symbols. The same seed gives the same messages. Each symbol
 * has a price that wanders, and at most one resting order, which is deleted or executed whole.
 */
final class ItchGenerator implements ItchSource {
  private static final long OPENING_BELL = MINUTES.toNanos(9 * 60 + 30);
  private static final int CENT = Itch.PRICE_SCALE / 100;
  private static final int ROUND_LOT = 100;

  /** What a directory message says after the symbol: a common stock, traded in lots of 100. */
  private static final byte[] LISTING = "QN\0\0\0\144NCZ TNN2N\0\0\0\0N".getBytes(US_ASCII);

  private final SplittableRandom random;
  private final long total;
  private final Stock[] stocks;
  private final UnsafeBuffer out = new UnsafeBuffer();
  private long made;
  private long time = OPENING_BELL;

  private static final class Stock {
    final byte[] symbol;
    int price;
    long restingOrder;
    int restingShares;

    Stock(String symbol, int price) {
      this.symbol = "%-8s".formatted(symbol).getBytes(US_ASCII);
      this.price = price;
    }
  }

  ItchGenerator(long seed, long total) {
    this.total = total;
    random = new SplittableRandom(seed);
    stocks =
        Stream.of("ALDER", "BIRCH", "CEDAR", "HAZEL", "LARCH", "ROWAN")
            .map(symbol -> new Stock(symbol, random.nextInt(2_000, 40_000) * CENT))
            .toArray(Stock[]::new);
  }

  @Override
  public int next(byte[] message) {
    if (made == total) {
      return 0;
    }
    Arrays.fill(message, (byte) 0);
    out.wrap(message);
    boolean listing = made < stocks.length;
    int index = listing ? (int) made : random.nextInt(stocks.length);
    made++;
    time += random.nextInt(1, 20_000);
    out.putShort(Itch.LOCATE_OFFSET, (short) (index + 1), BIG_ENDIAN);
    // A tracking number of 0 and the 48-bit time make one word.
    out.putLong(Itch.TRACKING_OFFSET, time, BIG_ENDIAN);
    char type = listing ? list(stocks[index]) : act(stocks[index]);
    message[0] = (byte) type;
    return Itch.lengthOf(type);
  }

  private char list(Stock stock) {
    out.putBytes(Itch.DIRECTORY_SYMBOL_OFFSET, stock.symbol);
    out.putBytes(Itch.DIRECTORY_SYMBOL_OFFSET + stock.symbol.length, LISTING);
    return Itch.DIRECTORY;
  }

  private char act(Stock stock) {
    if (random.nextInt(5) == 0) {
      stock.price = Math.max(CENT, stock.price + random.nextInt(-1, 2) * CENT);
      putTerms(stock);
      out.putLong(Itch.TRADE_MATCH_OFFSET, made, BIG_ENDIAN);
      return Itch.TRADE;
    }
    if (stock.restingOrder == 0) {
      stock.restingOrder = made;
      stock.restingShares = putTerms(stock);
      out.putLong(Itch.ORDER_OFFSET, made, BIG_ENDIAN);
      return Itch.ADD_ORDER;
    }
    out.putLong(Itch.ORDER_OFFSET, stock.restingOrder, BIG_ENDIAN);
    stock.restingOrder = 0;
    if (random.nextInt(4) > 0) {
      return Itch.DELETE_ORDER;
    }
    out.putInt(Itch.EXECUTION_SHARES_OFFSET, stock.restingShares, BIG_ENDIAN);
    out.putLong(Itch.EXECUTION_MATCH_OFFSET, made, BIG_ENDIAN);
    return Itch.EXECUTION;
  }

  /** Writes side, shares, symbol and price, and returns the shares. */
  private int putTerms(Stock stock) {
    int shares = random.nextInt(1, 6) * ROUND_LOT;
    out.putByte(Itch.SIDE_OFFSET, (byte) (random.nextBoolean() ? 'B' : 'S'));
    out.putInt(Itch.SHARES_OFFSET, shares, BIG_ENDIAN);
    out.putBytes(Itch.SYMBOL_OFFSET, stock.symbol);
    out.putInt(Itch.PRICE_OFFSET, stock.price, BIG_ENDIAN);
    return shares;
  }

  @Override
  public double progress() {
    return (double) made / total;
  }
}
