/* Checks on raw samples in microvolts, made before they reach any filter. docs/safety.md gives the
 * reasons for the limits. */
#ifndef EB_GUARD_H
#define EB_GUARD_H

#include "chunk.h"

typedef enum {
    EB_SIGNAL_GOOD,
    EB_SIGNAL_NAN,     /* NaN or infinite */
    EB_SIGNAL_FLAT,    /* it has stopped moving */
    EB_SIGNAL_RAILED,  /* it is stuck at the end of the amplifier's range */
    EB_SIGNAL_ARTIFACT /* a spike or swing far beyond EEG, with offset and mains set aside */
} eb_signal_fault;

typedef struct {
    eb_signal_fault fault;
    size_t channel; /* the one that shows the fault */
    size_t samples; /* how many in a row got this verdict */
} eb_verdict;

typedef struct eb_guard eb_guard;

/* `reference` is the channel that may be flat because the others are measured against it, or any
 * number past the last. NULL for no channels, a rate below 1, or when memory runs out. Free it
 * with free(). */
eb_guard *eb_guard_create(size_t channels, double rate, size_t reference);

/* Takes samples from the start of a chunk that is not empty, for as long as they get the same
 * verdict. Call it again with the rest. */
eb_verdict eb_guard_scan(eb_guard *, const eb_chunk *);

#endif
