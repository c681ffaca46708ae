/* eb_kernels.weighted_sum; see kernels.h. */
#include "vector.h"

/* Four vectors of columns at once, which hides the latency of a multiply-add. */
EB_KERNEL void sum_wide(double *out, const double *weights, const double *rows, size_t count,
                        size_t stride)
{
    eb_vec s0 = eb_splat(0), s1 = s0, s2 = s0, s3 = s0;
    for (size_t r = 0; r < count; r++, rows += stride) {
        const eb_vec w = eb_splat(weights[r]);
        s0 = eb_madd(w, eb_load(rows), s0);
        s1 = eb_madd(w, eb_load(rows + EB_LANES), s1);
        s2 = eb_madd(w, eb_load(rows + 2 * EB_LANES), s2);
        s3 = eb_madd(w, eb_load(rows + 3 * EB_LANES), s3);
    }
    eb_store(out, s0);
    eb_store(out + EB_LANES, s1);
    eb_store(out + 2 * EB_LANES, s2);
    eb_store(out + 3 * EB_LANES, s3);
}

/* One vector of columns: odd and even rows are summed apart for the same reason. */
EB_KERNEL void sum_narrow(double *out, const double *weights, const double *rows, size_t count,
                          size_t stride)
{
    eb_vec even = eb_splat(0), odd = even;
    size_t r = 0;
    for (; r + 1 < count; r += 2) {
        even = eb_madd(eb_splat(weights[r]), eb_load(rows + r * stride), even);
        odd = eb_madd(eb_splat(weights[r + 1]), eb_load(rows + (r + 1) * stride), odd);
    }
    if (r < count)
        even = eb_madd(eb_splat(weights[r]), eb_load(rows + r * stride), even);
    eb_store(out, even + odd);
}

EB_KERNEL void weighted_sum(double *out, const double *weights, const double *rows, size_t count,
                            size_t stride)
{
    size_t column = 0;
    for (; column + 4 * EB_LANES <= stride; column += 4 * EB_LANES)
        sum_wide(out + column, weights, rows + column, count, stride);
    for (; column < stride; column += EB_LANES)
        sum_narrow(out + column, weights, rows + column, count, stride);
}
