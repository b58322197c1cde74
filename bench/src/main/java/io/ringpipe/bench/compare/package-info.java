/** Each algorithm on the heap, mapped between threads and mapped between JVMs. */
@NullMarked
package io.ringpipe.bench.compare;

import org.jspecify.annotations.NullMarked;
