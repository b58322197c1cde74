/** What is measured, and how the ends of a lane are arranged for it. */
@NullMarked
package io.ringpipe.bench.scenario;

import org.jspecify.annotations.NullMarked;
