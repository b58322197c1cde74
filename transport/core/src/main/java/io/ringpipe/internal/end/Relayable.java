package io.ringpipe.internal.end;

/** What a relay needs of a pipe's reader, to pass on each message and mark exactly once. */
public interface Relayable extends StreamReceiver {
  /** Says that a predecessor has passed on the start of the stream that this end opened in. */
  void resumeStream();

  /** Makes polls defer the stream marks that they pass, as if they were deferred messages. */
  void deferMarks();

  /** Returns how many stream marks this end has passed. */
  long marksPassed();

  /**
   * Returns where the message being handled starts; between polls, where the next frame does. It
   * only grows, and is the same for every reader of the file.
   */
  long position();
}
