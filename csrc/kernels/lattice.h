/* eb_kernels.lattice; see kernels.h. */
#include "levinson.h"

typedef struct {
    eb_vec cross, forward, backward; /* sums of f b, f^2 and b^2 */
} lattice_sums;

/* Takes pair i to the next order, and pairs its forward error with the backward error before. */
EB_UNROLLED void lattice_pair(eb_vec *f, eb_vec *b, eb_vec k, eb_vec *before, lattice_sums *sums)
{
    const eb_vec forward = eb_madd(k, *b, *f), backward = eb_madd(k, *f, *b);
    *f = forward;
    *b = *before;
    sums->cross = eb_madd(forward, *before, sums->cross);
    sums->forward = eb_madd(forward, forward, sums->forward);
    sums->backward = eb_madd(*before, *before, sums->backward);
    *before = backward;
}

EB_KERNEL void lattice(const eb_fits *fits, const double *window, size_t count)
{
    const size_t n = fits->window;
    const eb_vec zero = eb_splat(0), one = eb_splat(1);
    eb_vec *a = (eb_vec *)fits->scratch, *pairs = a + fits->order + 1;
    for (size_t lane = 0; lane < count; lane += EB_LANES) {
        for (size_t i = 0; i < n; i++)
            pairs[2 * i] = pairs[2 * i + 1] = eb_load(window + i * EB_PAD + lane);
        const eb_vec edges = eb_madd(pairs[0], pairs[0], pairs[2 * n - 2] * pairs[2 * n - 2]);

        /* With k = 0 the first pass only pairs each sample with the one before it. */
        eb_vec k = zero, power = zero;
        a[0] = one;
        for (size_t order = 1; order <= fits->order; order++) {
            eb_vec *at = pairs + 2 * order, *const end = pairs + 2 * n;
            eb_vec before = eb_madd(k, at[-2], at[-1]);
            lattice_sums even = {zero, zero, zero}, odd = even;
            for (; at + 2 < end; at += 4) {
                lattice_pair(at, at + 1, k, &before, &even);
                lattice_pair(at + 2, at + 3, k, &before, &odd);
            }
            if (at < end)
                lattice_pair(at, at + 1, k, &before, &even);

            const eb_vec energy = (even.forward + odd.forward) + (even.backward + odd.backward);
            if (order == 1)
                power = (energy + edges) / (2 * (double)n);
            k = reflection(2 * (even.cross + odd.cross), energy);
            power *= eb_madd(-k, k, one);
            a[order] = zero;
            add_reversed(a, order, k);
        }
        store_fit(fits, lane, a, power);
    }
}
