#include <math.h>

#include "allocate.h"
#include "eigen.h"
#include "kernels.h"
#include "stage.h"

#define SMALLEST_SHARE 1e-12 /* of the trace, for an eigenvalue */
#define SMALLEST_TRACE 1e-100

typedef struct {
    eb_stage stage;
    const eb_kernels *kernels;
    double *whiteners, *transposed; /* (groups, size, stride) */
    double *a, *b;                  /* (size, stride) */
    double *values, *scratch;
    size_t groups, size;
    double shrinkage;
} tangent;

static void multiply(const tangent *self, double *out, const double *left, const double *right)
{
    const size_t size = self->size, stride = eb_padded(size);
    for (size_t i = 0; i < size; i++)
        self->kernels->weighted_sum(out + i * stride, left + i * stride, right, size, stride);
}

static double trace(const double *matrix, size_t size)
{
    double sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += matrix[i * eb_padded(size) + i];
    return sum;
}

/* Leaves W C W' over its trace in `a`, and returns that trace. */
static double whiten(const tangent *self, size_t group, const double *triangle)
{
    const size_t size = self->size, stride = eb_padded(size);
    double *a = self->a;
    for (size_t i = 0; i < size; i++)
        for (size_t j = i; j < size; j++)
            a[i * stride + j] = a[j * stride + i] = (1 - self->shrinkage) * *triangle++;
    const double ridge = self->shrinkage / (1 - self->shrinkage) * trace(a, size) / (double)size;
    for (size_t i = 0; i < size; i++)
        a[i * stride + i] += ridge;
    multiply(self, self->b, self->whiteners + group * size * stride, a);
    multiply(self, a, self->b, self->transposed + group * size * stride);

    const double total = fmax(trace(a, size), SMALLEST_TRACE), share = 1 / total;
    for (size_t i = 0; i < size * stride; i++)
        a[i] *= share;
    return total;
}

static void take_log(const tangent *self, double total, double *triangle)
{
    const size_t size = self->size, stride = eb_padded(size);
    double *vectors = self->b, *row = self->a, *weights = self->scratch;
    eb_symmetric_eigen(self->a, size, stride, self->values, vectors, self->scratch);
    for (size_t k = 0; k < size; k++)
        self->values[k] = log(total * fmax(self->values[k], SMALLEST_SHARE));
    for (size_t i = 0; i < size; i++) {
        for (size_t k = 0; k < size; k++)
            weights[k] = self->values[k] * vectors[k * stride + i];
        self->kernels->weighted_sum(row, weights, vectors, size, stride);
        *triangle++ = row[i];
        for (size_t j = i + 1; j < size; j++)
            *triangle++ = sqrt(2) * row[j];
    }
}

static void process(eb_stage *stage, const eb_block *in, eb_block *out)
{
    const tangent *self = (tangent *)stage;
    for (size_t t = 0; t < in->count; t++)
        for (size_t g = 0; g < self->groups; g++) {
            const size_t at = t * eb_padded(stage->in_width) + g * stage->in_width / self->groups;
            take_log(self, whiten(self, g, in->frames + at), out->frames + at);
        }
    eb_block_copy_timing(in, out);
}

eb_stage *eb_tangent_create(size_t groups, size_t size, const double *whiteners, double shrinkage)
{
    if (!groups || !size || !(shrinkage >= 0 && shrinkage < 1))
        return NULL;
    const size_t stride = eb_padded(size), square = size * stride;
    const size_t width = groups * size * (size + 1) / 2;
    const size_t sizes[] = {groups * square, groups * square, square, square, size, 2 * size};
    double *arrays[6];
    tangent *self = eb_allocate(sizeof *self, 6, sizes, arrays);
    if (!self)
        return NULL;
    *self = (tangent){.stage = {width, width, 1, 1, process, NULL, NULL},
                      .kernels = eb_active_kernels(),
                      .whiteners = arrays[0],
                      .transposed = arrays[1],
                      .a = arrays[2],
                      .b = arrays[3],
                      .values = arrays[4],
                      .scratch = arrays[5],
                      .groups = groups,
                      .size = size,
                      .shrinkage = shrinkage};
    for (size_t g = 0; g < groups; g++)
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < size; j++, whiteners++) {
                self->whiteners[g * square + i * stride + j] = *whiteners;
                self->transposed[g * square + j * stride + i] = *whiteners;
            }
    return &self->stage;
}
