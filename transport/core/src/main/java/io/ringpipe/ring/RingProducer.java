package io.ringpipe.ring;

import io.ringpipe.Sender;

/**
 * A producing end of a ring. An open claim holds up the messages behind it, so keep it short.
 *
 * <p>A handler may send to its own ring. If the send has no time-out and needs the slot that this
 * handler's consumer holds, it throws {@link IllegalStateException} instead of waiting for ever.
 */
public interface RingProducer extends Sender, RingEnd {}
