#include "stage.h"

#include <stdlib.h>
#include <string.h>

void eb_stage_destroy(eb_stage *stage)
{
    if (stage && stage->release)
        stage->release(stage);
    free(stage);
}

void eb_block_copy_timing(const eb_block *in, eb_block *out)
{
    memcpy(out->samples, in->samples, in->count * sizeof *in->samples);
    out->count = in->count;
}
