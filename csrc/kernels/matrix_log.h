/* eb_kernels.matrix_log; see kernels.h. */
#include "eigen.h"

#define SMALLEST_SHARE 1e-12 /* of the trace, for an eigenvalue */

EB_KERNEL eb_vec trace(const eb_vec *matrix, size_t size)
{
    eb_vec sum = eb_splat(0);
    for (size_t i = 0; i < size; i++)
        sum += matrix[i * size + i];
    return sum;
}

/* Leaves W C W' over its trace in `a`, and returns that trace. */
EB_KERNEL eb_vec whiten(eb_vec *a, eb_vec *b, eb_vec *w, size_t size, const double *triangle,
                        const double *whitener, double shrinkage)
{
    for (size_t i = 0; i < size; i++)
        for (size_t j = i; j < size; j++, triangle += EB_PAD)
            a[i * size + j] = a[j * size + i] = (1 - shrinkage) * eb_load(triangle);
    const eb_vec ridge = shrinkage / (1 - shrinkage) / (double)size * trace(a, size);
    for (size_t i = 0; i < size; i++)
        a[i * size + i] += ridge;
    for (size_t i = 0; i < size * size; i++)
        w[i] = eb_load(whitener + i * EB_PAD);

    for (size_t i = 0; i < size; i++)
        mix_rows(b + i * size, w + i * size, a, size, size, size);
    for (size_t i = 0; i < size; i++)
        for (size_t j = i; j < size; j++)
            a[i * size + j] = a[j * size + i] = dot(b + i * size, w + j * size, size);
    const eb_vec total = eb_max(trace(a, size), eb_splat(NEGLIGIBLE)), share = 1 / total;
    for (size_t i = 0; i < size * size; i++)
        a[i] *= share;
    return total;
}

EB_KERNEL void matrix_log(double *triangles, const double *whiteners, size_t size, size_t count,
                          double shrinkage, double *scratch)
{
    eb_vec *a = (eb_vec *)scratch, *vectors = a + size * size, *w = vectors + size * size;
    eb_vec *values = w + size * size, *spare = values + size;
    for (size_t lane = 0; lane < count; lane += EB_LANES) {
        double *out = triangles + lane;
        const eb_vec total = whiten(a, vectors, w, size, out, whiteners + lane, shrinkage);
        symmetric_eigen(a, size, values, vectors, spare);
        for (size_t k = 0; k < size; k++) {
            const eb_vec value = total * eb_max(values[k], eb_splat(SMALLEST_SHARE));
            for (size_t r = 0; r < EB_LANES; r++)
                values[k][r] = log(value[r]);
        }
        for (size_t i = 0; i < size; i++) {
            for (size_t k = 0; k < size; k++)
                spare[k] = values[k] * vectors[k * size + i];
            mix_rows(a, spare, vectors + i, size, size - i, size);
            for (size_t j = 0; j < size - i; j++, out += EB_PAD)
                eb_store(out, j ? sqrt(2) * a[j] : a[j]);
        }
    }
}
