/**
 * Messaging between JVMs through shared memory, which survives any process being killed or paused.
 * Start with {@link io.ringpipe.pipe.Pipe}, {@link io.ringpipe.ring.Ring} or {@link
 * io.ringpipe.broadcast.Broadcast}.
 *
 * <p>Run with {@code --add-opens java.base/jdk.internal.misc=org.agrona}, or on the class path with
 * {@code --add-opens java.base/jdk.internal.misc=ALL-UNNAMED}.
 *
 * <p>Later releases may add constants to enums and raise the limits named {@code MAX_}.
 */
module io.ringpipe {
  requires transitive org.agrona;
  requires static transitive org.jspecify;
  requires static com.sun.jna;
  requires static io.aeron.client;
  requires static io.aeron.driver;

  exports io.ringpipe;
  exports io.ringpipe.board;
  exports io.ringpipe.bridge;
  exports io.ringpipe.broadcast;
  exports io.ringpipe.heap;
  exports io.ringpipe.inspect;
  exports io.ringpipe.journal;
  exports io.ringpipe.pipe;
  exports io.ringpipe.ring;
  exports io.ringpipe.select;
  exports io.ringpipe.service;
  exports io.ringpipe.sync;
}
