package io.ringpipe.journal;

import io.ringpipe.Sender;

/**
 * An appending end of a journal. A message survives the death of any process once its send has
 * returned, and a power loss once {@link #sync} has.
 *
 * <p>A send throws {@link io.ringpipe.NoSpaceException} if the disk has no room for the next file.
 * That message was not sent, and the end stays usable. The journal is full only while retention
 * waits for a named reader or an open claim. A claim takes its place in the order, its time and all
 * its room when it is made; readers wait at it until it is committed or closed.
 */
public interface Appender extends Sender {
  /**
   * Waits until the disk holds every message whose send has returned, from any appender. If a claim
   * before one of them is open, it waits for that too.
   *
   * @throws io.ringpipe.UnsupportedEnvironmentException if the journal is on a memory file system
   * @throws io.ringpipe.ChannelIoException if this sync or an earlier one has failed, or if the
   *     thread is interrupted while it waits for a claim
   */
  void sync();
}
