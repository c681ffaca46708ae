#include <string.h>

#include "kernels.h"
#include "allocate.h"
#include "stage.h"

typedef struct {
    eb_stage stage;
    double *level;
    double weight, memory;
} baseline;

static void process(eb_stage *stage, const eb_block *in, eb_block *out)
{
    baseline *self = (baseline *)stage;
    const size_t stride = eb_padded(stage->in_width);
    for (size_t at = 0; at < in->count * stride; at += stride) {
        self->weight = self->weight + 1 < self->memory ? self->weight + 1 : self->memory;
        const double share = 1 / self->weight;
        for (size_t c = 0; c < stride; c++) {
            const double y = in->frames[at + c] - self->level[c];
            self->level[c] += share * y;
            out->frames[at + c] = y;
        }
    }
    eb_block_copy_timing(in, out);
}

eb_stage *eb_baseline_create(size_t width, const double *level, double weight, double memory)
{
    if (!width || !(weight >= 0) || !(memory >= 1))
        return NULL;
    double *copy;
    baseline *self = eb_allocate(sizeof *self, 1, &width, &copy);
    if (!self)
        return NULL;
    *self = (baseline){{width, width, 1, 1, process, NULL, NULL}, copy, weight, memory};
    memcpy(copy, level, width * sizeof *level);
    return &self->stage;
}
