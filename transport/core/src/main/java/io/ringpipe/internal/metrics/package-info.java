/** The names and values of the metrics, for the command line and the Micrometer binder. */
@NullMarked
package io.ringpipe.internal.metrics;

import org.jspecify.annotations.NullMarked;
