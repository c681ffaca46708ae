#include "allocate.h"

#include <stdint.h>
#include <stdlib.h>

#include "kernels.h"

enum { ALIGNMENT = EB_PAD * sizeof(double) };

void *eb_allocate(size_t header, size_t count, const size_t *lengths, double **arrays)
{
    size_t bytes = header + ALIGNMENT;
    for (size_t i = 0; i < count; i++) {
        if (lengths[i] > (SIZE_MAX / 2 - bytes) / sizeof(double))
            return NULL;
        bytes += eb_padded(lengths[i]) * sizeof(double);
    }
    char *block = calloc(1, bytes);
    if (!block)
        return NULL;

    char *next = block + header;
    next += -(uintptr_t)next % ALIGNMENT;
    for (size_t i = 0; i < count; i++) {
        arrays[i] = (void *)next;
        next += eb_padded(lengths[i]) * sizeof(double);
    }
    return block;
}
