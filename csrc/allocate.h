/* Set-up allocation: an object and its arrays share one zeroed block, freed with free(). */
#ifndef EB_ALLOCATE_H
#define EB_ALLOCATE_H

#include <stddef.h>

/* Allocates `header` bytes and then `count` arrays of lengths[i] doubles, each aligned for
 * vector loads, and stores their addresses in `arrays`. NULL when memory runs out. */
void *eb_allocate(size_t header, size_t count, const size_t *lengths, double **arrays);

#endif
