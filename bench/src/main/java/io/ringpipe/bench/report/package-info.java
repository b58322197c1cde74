/** Turns measured rounds into ratios, tables and charts. */
@NullMarked
package io.ringpipe.bench.report;

import org.jspecify.annotations.NullMarked;
