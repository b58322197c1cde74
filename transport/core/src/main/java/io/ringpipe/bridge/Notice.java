package io.ringpipe.bridge;

/** Something that a bridge's owner should know. Both halves report each gap and repeat. */
public final class Notice {
  /** What happened. Later releases may add kinds. */
  public enum Kind {
    /** {@link Notice#lost} messages of a broadcast were overwritten before the bridge read them. */
    GAP,
    /** The bridge joined a broadcast midway, and cannot tell if the earlier messages crossed. */
    POSSIBLE_GAP,
    /** The next messages were in flight at a restart, and may have crossed before. */
    POSSIBLE_REPEAT,
    /** A pipe's stream was cut short, and the far channel has no mark to say so. */
    BROKEN_STREAM,
    /** The link is in trouble, or has recovered. Nothing is lost by that. */
    LINK,
    /** The bridge has stopped. {@link Relay#await} throws the cause. */
    FAILURE
  }

  private final Kind kind;
  private final long lost;
  private final String text;

  Notice(Kind kind, String text) {
    this(kind, 0, text);
  }

  private Notice(Kind kind, long lost, String text) {
    this.kind = kind;
    this.lost = lost;
    this.text = text;
  }

  static Notice gap(long lost, long next) {
    return new Notice(
        Kind.GAP,
        lost,
        "Gap: lost "
            + lost
            + " messages, numbers "
            + (next - lost)
            + " to "
            + (next - 1)
            + ". The broadcast overwrote them before the bridge out read them.");
  }

  static Notice possibleGap(long first) {
    return new Notice(
        Kind.POSSIBLE_GAP,
        "Possible gap: the bridge out joined the broadcast at message "
            + first
            + ". Earlier ones may not have crossed.");
  }

  static Notice resent(long messages) {
    return new Notice(
        Kind.POSSIBLE_REPEAT,
        "Possible repeat: a bridge in went without confirming "
            + messages
            + " messages or marks. They come again.");
  }

  static Notice redelivered() {
    return new Notice(
        Kind.POSSIBLE_REPEAT,
        "Possible repeat: the next messages were in flight when a receiver of the source channel"
            + " stopped, and may have crossed before.");
  }

  /** Returns what happened. */
  public Kind kind() {
    return kind;
  }

  /** Returns the exact number of messages lost in a {@link Kind#GAP}, and otherwise 0. */
  public long lost() {
    return lost;
  }

  /** Returns a line for a log. */
  @Override
  public String toString() {
    return text;
  }
}
