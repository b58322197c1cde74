/** A stored stream with many appenders, and with readers that can replay it and restart. */
@NullMarked
package io.ringpipe.journal;

import org.jspecify.annotations.NullMarked;
