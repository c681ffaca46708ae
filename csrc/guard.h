/* Checks on raw samples, made before they reach any filter. */
#ifndef EB_GUARD_H
#define EB_GUARD_H

#include "chunk.h"

typedef enum {
    EB_SIGNAL_GOOD,
    EB_SIGNAL_NAN, /* NaN or infinite */
    EB_SIGNAL_FLAT /* one value `flat_samples` times in a row */
} eb_signal_fault;

typedef struct {
    eb_signal_fault fault;
    size_t channel; /* the first that shows the fault */
    size_t samples; /* how many in a row got this verdict */
} eb_verdict;

typedef struct eb_guard eb_guard;

/* NULL for a size of zero or when memory runs out. Free it with free(). */
eb_guard *eb_guard_create(size_t channels, size_t flat_samples);

/* Takes samples from the start of a chunk that is not empty, for as long as they get the same
 * verdict. Call it again with the rest. */
eb_verdict eb_guard_scan(eb_guard *, const eb_chunk *);

#endif
