#include "guard.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double previous;
    size_t repeats; /* samples in a row that had this value */
} channel_state;

struct eb_guard {
    size_t channels, flat_samples;
    channel_state states[];
};

eb_guard *eb_guard_create(size_t channels, size_t flat_samples)
{
    if (!channels || !flat_samples)
        return NULL;
    eb_guard *self = calloc(1, sizeof *self + channels * sizeof *self->states);
    if (self) {
        self->channels = channels;
        self->flat_samples = flat_samples;
    }
    return self;
}

static size_t repeats_with(const channel_state *state, double x)
{
    return x == state->previous ? state->repeats + 1 : 1;
}

static eb_verdict judge(const eb_guard *self, const eb_chunk *chunk, size_t t)
{
    for (size_t c = 0; c < self->channels; c++) {
        const double x = eb_chunk_at(chunk, c, t);
        if (!isfinite(x))
            return (eb_verdict){EB_SIGNAL_NAN, c, 0};
        if (repeats_with(&self->states[c], x) >= self->flat_samples)
            return (eb_verdict){EB_SIGNAL_FLAT, c, 0};
    }
    return (eb_verdict){EB_SIGNAL_GOOD, 0, 0};
}

static void take(eb_guard *self, const eb_chunk *chunk, size_t t)
{
    for (size_t c = 0; c < self->channels; c++) {
        const double x = eb_chunk_at(chunk, c, t);
        self->states[c] = (channel_state){x, repeats_with(&self->states[c], x)};
    }
}

eb_verdict eb_guard_scan(eb_guard *self, const eb_chunk *chunk)
{
    eb_verdict verdict = judge(self, chunk, 0);
    for (;;) {
        take(self, chunk, verdict.samples++);
        if (verdict.samples == chunk->samples)
            return verdict;
        const eb_verdict next = judge(self, chunk, verdict.samples);
        if (next.fault != verdict.fault || next.channel != verdict.channel)
            return verdict;
    }
}
