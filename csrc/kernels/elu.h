/* eb_kernels.elu; see kernels.h. */
#include "vector.h"

/* For x from -40 to 0: 2^n times Taylor's series of e^r, with |r| at most half of ln 2. It is good
 * to 1e-11, where the networks that it serves have seven digits. */
EB_KERNEL eb_vec exponential(eb_vec x)
{
    static const double terms[] = {1. / 362880, 1. / 40320, 1. / 5040, 1. / 720, 1. / 120,
                                   1. / 24,     1. / 6,     1. / 2,    1,        1};
    /* Adding this rounds to a whole number, and leaves its biased exponent in the lowest bits. */
    const eb_vec rounder = eb_splat(6755399441055744.0 + 1023);
    const eb_vec rounded = eb_madd(x, eb_splat(1.4426950408889634), rounder);
    const eb_vec r = eb_madd(rounded - rounder, eb_splat(-0.6931471805599453), x);
    eb_vec series = eb_splat(terms[0]);
    for (size_t i = 1; i < sizeof terms / sizeof *terms; i++)
        series = eb_madd(series, r, eb_splat(terms[i]));
    return series * (eb_vec)(((eb_bits)rounded & 2047) << 52);
}

EB_KERNEL void elu(double *out, const double *in, const double *bias, size_t stride)
{
    for (size_t c = 0; c < stride; c += EB_LANES) {
        const eb_vec x = eb_load(in + c) + eb_load(bias + c);
        const eb_vec below = exponential(eb_max(-eb_abs(x), eb_splat(-40))) - 1;
        eb_store(out + c, eb_if_above(x, eb_splat(0), x, below));
    }
}
