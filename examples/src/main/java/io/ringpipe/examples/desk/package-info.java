/** A feed, a strategy and a gateway, joined by two journals. The strategy is killed repeatedly. */
@NullMarked
package io.ringpipe.examples.desk;

import org.jspecify.annotations.NullMarked;
