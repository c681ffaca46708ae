/* A read-only view of a (channels, samples) array with any strides. */
#ifndef EB_CHUNK_H
#define EB_CHUNK_H

#include <stddef.h>

typedef struct {
    const double *data;
    const size_t *rows; /* the row of `data` that holds each channel in use */
    ptrdiff_t row_step, sample_step; /* in doubles */
    size_t samples;
} eb_chunk;

static inline double eb_chunk_at(const eb_chunk *chunk, size_t channel, size_t sample)
{
    return chunk->data[(ptrdiff_t)chunk->rows[channel] * chunk->row_step +
                       (ptrdiff_t)sample * chunk->sample_step];
}

#endif
