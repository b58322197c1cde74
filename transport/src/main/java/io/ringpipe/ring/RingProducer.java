package io.ringpipe.ring;

import io.ringpipe.Sender;

/** A producing end of a ring. An open claim holds up the messages behind it, so keep it short. */
public interface RingProducer extends Sender, RingEnd {}
