/* eb_kernels.lattice_step; see kernels.h. */
#include "vector.h"

EB_KERNEL eb_lattice_sums lattice_step(double *forward, double *backward, size_t pairs, double k)
{
    static const double ones_then_zeros[2 * EB_PAD] = {1, 1, 1, 1, 0, 0, 0, 0};
    const size_t whole = pairs - pairs % EB_LANES;
    const eb_vec gain = eb_splat(k);
    eb_vec cross = eb_splat(0), forward_energy = cross, backward_energy = cross;

    for (size_t i = 0; i <= whole; i += EB_LANES) {
        eb_vec f = eb_madd(gain, eb_load(backward + i + 1), eb_load(forward + i + 1));
        eb_vec b = eb_madd(gain, eb_load(forward + i), eb_load(backward + i));
        if (i == whole) {
            const eb_vec inside = eb_load(ones_then_zeros + EB_PAD - pairs % EB_LANES);
            f *= inside;
            b *= inside;
        }
        eb_store(forward + i, f);
        eb_store(backward + i, b);
        cross = eb_madd(f, b, cross);
        forward_energy = eb_madd(f, f, forward_energy);
        backward_energy = eb_madd(b, b, backward_energy);
    }
    return (eb_lattice_sums){eb_total(cross), eb_total(forward_energy + backward_energy)};
}
