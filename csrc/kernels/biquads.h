/* eb_kernels.biquads; see kernels.h. */
#include "vector.h"

EB_KERNEL void biquads(double *out, const double *in, size_t frames, size_t stride,
                       double *cascade, size_t sections)
{
    for (size_t at = 0; at < frames * stride; at += stride) {
        for (size_t column = 0; column < stride; column += EB_LANES) {
            eb_vec x = eb_load(in + at + column);
            for (size_t s = 0; s < sections; s++) {
                double *q = cascade + eb_biquad_offset(column, s, sections);
                const eb_vec y = eb_madd(eb_load(q + EB_B0), x, eb_load(q + EB_Z0));
                const eb_vec z0 = eb_madd(eb_load(q + EB_B1), x, eb_load(q + EB_Z1));
                eb_store(q + EB_Z0, eb_madd(-eb_load(q + EB_A1), y, z0));
                eb_store(q + EB_Z1, eb_madd(-eb_load(q + EB_A2), y, eb_load(q + EB_B2) * x));
                x = y;
            }
            eb_store(out + at + column, x);
        }
    }
}
