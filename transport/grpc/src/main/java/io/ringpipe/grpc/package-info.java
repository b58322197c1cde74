/**
 * A transport for grpc-java over shared memory. Start with {@link
 * io.ringpipe.grpc.RingpipeServerBuilder} and {@link io.ringpipe.grpc.RingpipeChannelBuilder}.
 */
@NullMarked
package io.ringpipe.grpc;

import org.jspecify.annotations.NullMarked;
