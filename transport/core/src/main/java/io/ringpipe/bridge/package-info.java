/**
 * Relays a channel to another host over Aeron UDP. Start at {@link io.ringpipe.bridge.Bridge}. This
 * is the only package that needs {@code io.aeron:aeron-driver}.
 */
@NullMarked
package io.ringpipe.bridge;

import org.jspecify.annotations.NullMarked;
