/* The steps that both forms of Burg's method share. Each lane is a window of its own. */
#ifndef EB_LEVINSON_H
#define EB_LEVINSON_H

#include "vector.h"

/* -numerator / energy within +-1, and 0 for a window with no energy left. */
EB_KERNEL eb_vec reflection(eb_vec numerator, eb_vec energy)
{
    const eb_vec zero = eb_splat(0), one = eb_splat(1), k = eb_max(-numerator / energy, -one);
    return eb_if_above(energy, zero, eb_if_above(k, one, one, k), zero);
}

/* v[i] += k v[last - i], in place */
EB_KERNEL void add_reversed(eb_vec *v, size_t last, eb_vec k)
{
    for (size_t i = 0, j = last; i <= j && j > 0; i++, j--) {
        const eb_vec low = v[i], high = v[j];
        v[i] = eb_madd(k, high, low);
        v[j] = eb_madd(k, low, high);
    }
}

EB_KERNEL void store_fit(const eb_fits *fits, size_t lane, const eb_vec *a, eb_vec power)
{
    for (size_t r = 0; r < EB_LANES; r++)
        for (size_t i = 0; i <= fits->order; i++)
            fits->polynomials[(lane + r) * (fits->order + 1) + i] = a[i][r];
    eb_store(fits->powers + lane, power);
}

#endif
