package io.ringpipe.examples.marketdata;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * What a subscriber tells the feed at the end.
 *
 * @param latencies in nanoseconds, one for each of {@link #PERCENTILES}
 */
record Report(
    long received,
    long lost,
    long beforeJoining,
    long snapshots,
    long crc,
    List<Long> latencies,
    List<Ticker> tickers) {
  static final double[] PERCENTILES = {0.5, 0.99, 0.999};

  void writeTo(DataOutput out) throws IOException {
    for (long latency : latencies) {
      out.writeLong(latency);
    }
    out.writeInt(tickers.size());
    for (Ticker ticker : tickers) {
      out.writeInt(ticker.locate());
      out.writeLong(ticker.symbol());
      out.writeLong(ticker.volume());
      out.writeLong(ticker.lastPrice());
    }
    for (long figure : new long[] {received, lost, beforeJoining, snapshots, crc}) {
      out.writeLong(figure);
    }
  }

  static Report readFrom(DataInput in) throws IOException {
    List<Long> latencies = new ArrayList<>();
    while (latencies.size() < PERCENTILES.length) {
      latencies.add(in.readLong());
    }
    List<Ticker> tickers = new ArrayList<>();
    for (int left = in.readInt(); left > 0; left--) {
      tickers.add(new Ticker(in.readInt(), in.readLong(), in.readLong(), in.readLong()));
    }
    return new Report(
        in.readLong(),
        in.readLong(),
        in.readLong(),
        in.readLong(),
        in.readLong(),
        latencies,
        tickers);
  }
}
