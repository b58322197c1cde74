/**
 * The status of any shared object, read without taking a seat or changing a byte. Start at {@link
 * io.ringpipe.inspect.Status} for one object, or {@link io.ringpipe.inspect.Listing} for a folder.
 * The interfaces are not for users to implement: later releases may add methods.
 */
@NullMarked
package io.ringpipe.inspect;

import org.jspecify.annotations.NullMarked;
