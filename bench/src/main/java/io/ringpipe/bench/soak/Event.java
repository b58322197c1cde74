package io.ringpipe.bench.soak;

/** What an end records in the ledger, each with a sequence number and a detail. */
enum Event {
  /** A new end holds the post. The number is its first message's, or 0 if it cannot know. */
  OPENED,
  /** A send is about to start. The number is that of the batch's last message. */
  OFFERED,
  /** That send has returned. */
  SENT,
  /** A handler ran. The detail is the sender's post; on a broadcast, the count lost before. */
  HANDLED,
  /** Like {@link #HANDLED}, for a message flagged as redelivered. */
  HANDLED_FLAGGED,
  /** A handler got bytes that nobody sent. The number is their length. */
  TORN;

  /** Takes events in the order in which they happened. */
  interface Listener {
    void onEvent(int post, Event event, long sequence, long detail, long nanos);
  }
}
