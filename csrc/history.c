#include <string.h>

#include "kernels.h"
#include "allocate.h"
#include "stage.h"

typedef struct {
    eb_stage stage;
    double *ring; /* (span, width) */
    size_t step, span, oldest, filled;
} history;

static void process(eb_stage *stage, const eb_block *in, eb_block *out)
{
    history *self = (history *)stage;
    const size_t width = stage->in_width, bytes = width * sizeof *self->ring;
    out->count = 0;
    for (size_t t = 0; t < in->count; t++) {
        memcpy(self->ring + self->oldest * width, in->frames + t * eb_padded(width), bytes);
        self->oldest = (self->oldest + 1) % self->span;
        if (self->filled < self->span && ++self->filled < self->span)
            continue;

        double *joined = out->frames + out->count * eb_padded(stage->out_width);
        for (size_t age = 0; age < self->span; age += self->step, joined += width)
            memcpy(joined, self->ring + (self->oldest + age) % self->span * width, bytes);
        out->samples[out->count++] = in->samples[t];
    }
}

static void restart(eb_stage *stage) { ((history *)stage)->filled = 0; }

eb_stage *eb_history_create(size_t width, size_t length, size_t step)
{
    if (!width || !length || !step)
        return NULL;
    const size_t span = (length - 1) * step + 1;
    double *ring;
    history *self = eb_allocate(sizeof *self, 1, (size_t[]){span * width}, &ring);
    if (!self)
        return NULL;
    *self = (history){{width, width * length, 1, 1, process, restart, NULL}, ring, step, span, 0, 0};
    return &self->stage;
}
