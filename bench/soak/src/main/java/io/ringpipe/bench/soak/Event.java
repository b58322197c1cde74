package io.ringpipe.bench.soak;

/** What an end records in the ledger, each with a sequence number and a detail. */
enum Event {
  /** A JVM has opened the end. The number is its first message's, or 0 if it cannot know. */
  OPENED,
  /** A send or call is about to start. For a batch: its last number, and its count of parts. */
  OFFERED,
  /** That send has returned. */
  SENT,
  /** A handler ran. The detail is the sender's index; on a broadcast, the count lost before. */
  HANDLED,
  /** Like {@link #HANDLED}, for a message flagged as redelivered. */
  HANDLED_FLAGGED,
  /** A handler got bytes that nobody sent. The number is their length. */
  TORN,
  /** A handler is about to defer the message that it has just handled. The detail is the sender. */
  DEFERRED,
  /** A receiver is about to consume all that it has deferred. */
  CONSUMING,
  /** A thread is about to take from a queue view. */
  TAKING,
  /** That take returned nothing. */
  TOOK_NOTHING,
  /** An input stream threw in place of a clean end. */
  STREAM_FAILED,
  /** A call got its own reply, or the failure that its handler was asked to give. */
  ANSWERED,
  /** A call got an answer that was not its own. */
  WRONG_ANSWER,
  /** A call timed out, or found no room. */
  GAVE_UP,
  /** A call ended with the loss of its server. */
  SERVER_LOST,
  /** The journal's number for the message that is handled next, and the count lost before it. */
  NUMBERED;

  /** Takes events in the order in which they happened. */
  interface Listener {
    void onEvent(int end, Event event, long sequence, long detail, long nanos);
  }
}
