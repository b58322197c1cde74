package io.ringpipe.examples.marketdata;

/** The parts of Nasdaq's TotalView-ITCH 5.0 that the demo needs. Numbers are big-endian. */
final class Itch {
  static final int MAX_LENGTH = 50;

  /** Each symbol has a 16-bit number for the day, which every message about it carries. */
  static final int LOCATES = 1 << 16;

  /** Prices count this many units to the dollar. */
  static final int PRICE_SCALE = 10_000;

  // Every message.
  static final int LOCATE_OFFSET = 1;
  static final int TRACKING_OFFSET = 3;

  static final char DIRECTORY = 'R';
  static final int DIRECTORY_SYMBOL_OFFSET = 11;

  // An added order and a trade have these fields in common.
  static final char ADD_ORDER = 'A';
  static final char TRADE = 'P';
  static final int ORDER_OFFSET = 11;
  static final int SIDE_OFFSET = 19;
  static final int SHARES_OFFSET = 20;
  static final int SYMBOL_OFFSET = 24;
  static final int PRICE_OFFSET = 32;
  static final int TRADE_MATCH_OFFSET = 36;

  static final char DELETE_ORDER = 'D';

  static final char EXECUTION = 'E';
  static final char PRICED_EXECUTION = 'C';
  static final int EXECUTION_SHARES_OFFSET = 19;
  static final int EXECUTION_MATCH_OFFSET = 23;
  static final int EXECUTION_PRINTABLE_OFFSET = 31;
  static final int EXECUTION_PRICE_OFFSET = 32;

  static final char CROSS = 'Q';
  static final int CROSS_SHARES_OFFSET = 11;
  static final int CROSS_SYMBOL_OFFSET = 19;
  static final int CROSS_PRICE_OFFSET = 27;

  private Itch() {}

  /** Returns the length of the messages of a type, or 0 if there is no such type. */
  static int lengthOf(int type) {
    return switch (type) {
      case 'S', 'W' -> 12;
      case 'D', 'B' -> 19;
      case 'Y', 'N' -> 20;
      case 'h' -> 21;
      case 'X' -> 23;
      case 'H' -> 25;
      case 'L' -> 26;
      case 'K' -> 28;
      case 'E' -> 31;
      case 'V', 'J', 'U' -> 35;
      case 'A', 'C' -> 36;
      case 'R' -> 39;
      case 'F', 'Q' -> 40;
      case 'P' -> 44;
      case 'O' -> 48;
      case 'I' -> 50;
      default -> 0;
    };
  }
}
