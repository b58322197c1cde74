package io.ringpipe.bench.worker;

/** What the coordinator can tell a worker. Each order is answered with a {@link Tally}. */
public enum Order {
  OPEN,
  CONNECT,
  /** Send flat out for the given time. */
  STREAM,
  /** Send a backlog of the given number of messages, let it be drained, and so on. */
  BACKLOG,
  /** Send one message at a time and wait for its reply. */
  PING,
  /** Send each message when the {@link Schedule} says. */
  PACE,
  /** Keep the given number of requests under way. */
  PIPELINE,
  /** Make one blocking call at a time, and time each. */
  CALL,
  /** Make blocking calls from many threads. */
  CALL_FROM_THREADS,
  /** Make blocking calls through one of the given number of clients. */
  CALL_AMONG_CLIENTS,
  /** Send one call's stream of messages flat out. */
  CALL_STREAM,
  /** Make a blocking call every millisecond, and time each. */
  CALL_SLOWLY,
  /** Keep the given number of clients connected, and make no call for the given time. */
  CALL_NOTHING,
  /** Leave the forward link for a new one. */
  REOPEN,
  /** Send the given number of laps as backlogs, and time each send of the last. */
  LAPS,
  /** Send nothing for the given time, then one message. */
  IDLE,
  /** Send flat out with no receiver taking part. */
  FLOOD,
  /** Store the given number of messages, unless that has been done. */
  FILL,
  /** Read those messages from the oldest on, for the given time at most. */
  REPLAY,
  /** Open and close an appender behind them, again and again. */
  OPEN_APPENDERS,
  /** Open a reader at the number of one of them, read it and close, again and again. */
  SEEK_NUMBERS,
  /** The same by time. */
  SEEK_TIMES,
  /** Write down the JVM's {@link Holdings}. */
  LIST_HOLDINGS,
  ATTACH,
  DETACH,
  /** Pass some traffic, after which sender 0 is left in the middle of a message. */
  STALL,
  /** Sender 1 sends a message, and the receiver waits for it for the given time. */
  TAKE_OVER
}
