package io.ringpipe.internal.end;

/** What the adapters, the command line and the bridge tell a pipe's writer about its streams. */
public interface StreamSender {
  /**
   * Before the first message, marks a stream that an earlier writer left open as broken, so that
   * this writer's stream can be read on its own.
   */
  void beginStream();

  /**
   * Before the first message, says that this writer is a relay, which goes on exactly where its
   * predecessor stopped. A stream that the predecessor left open by closing can still end whole.
   */
  void resumeStream();

  /** Says that the current stream lacks messages, so that its end does not count as whole. */
  void flagStreamAsPartial();
}
