/* eb_kernels.weighted_sum; see kernels.h. */
#include "vector.h"

/* Several vectors of columns at once, which hides the latency of a multiply-add. */
EB_UNROLLED void sum_wide(double *out, const double *weights, const double *rows, size_t count,
                          size_t stride, size_t vectors)
{
    eb_vec sums[8];
    for (size_t v = 0; v < vectors; v++)
        sums[v] = eb_splat(0);
    for (size_t r = 0; r < count; r++, rows += stride) {
        const eb_vec w = eb_splat(weights[r]);
        for (size_t v = 0; v < vectors; v++)
            sums[v] = eb_madd(w, eb_load(rows + v * EB_LANES), sums[v]);
    }
    for (size_t v = 0; v < vectors; v++)
        eb_store(out + v * EB_LANES, sums[v]);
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
    for (; column + 8 * EB_LANES <= stride; column += 8 * EB_LANES)
        sum_wide(out + column, weights, rows + column, count, stride, 8);
    for (; column + 4 * EB_LANES <= stride; column += 4 * EB_LANES)
        sum_wide(out + column, weights, rows + column, count, stride, 4);
    for (; column < stride; column += EB_LANES)
        sum_narrow(out + column, weights, rows + column, count, stride);
}
