/** Calls between JVMs: a request, and its reply. Start at {@link io.ringpipe.service.Service}. */
@NullMarked
package io.ringpipe.service;

import org.jspecify.annotations.NullMarked;
