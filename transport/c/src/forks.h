/*
 * Keeps open files with the parent of a fork. A child that kept a lock's descriptor would make a
 * dead parent look alive, and one that kept a shared mapping could store after the parent's death.
 */
#ifndef RINGPIPE_FORKS_H
#define RINGPIPE_FORKS_H

#include "file.h"

/* Makes forks wait, so that none sees a file half opened or half closed. */
int rp_hold_forks(void);
void rp_allow_forks(void);

/* Call these while forks are held. */
void rp_track(rp_file *file);
void rp_untrack(rp_file *file);

#endif
