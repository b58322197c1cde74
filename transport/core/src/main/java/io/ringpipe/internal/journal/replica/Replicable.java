package io.ringpipe.internal.journal.replica;

/** What a bridge needs of a journal's description, to keep an exact copy on another host. */
public interface Replicable {
  /** Opens the source's side, as the named reader of this name. */
  SourceEnd openSource(String readerName);

  ReplicaEnd openReplica();

  /** Lets appenders into a replica, and tells whether it was one. */
  boolean promote();
}
