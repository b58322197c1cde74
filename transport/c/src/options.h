#ifndef RINGPIPE_OPTIONS_H
#define RINGPIPE_OPTIONS_H

#include "base.h"

/* Copies a caller's options, which may be NULL or of another release, and checks them for a kind.
 */
int rp_check_options(const ringpipe_options *given, ringpipe_kind kind, ringpipe_options *checked);

#endif
