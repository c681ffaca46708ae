/* eb_kernels.biquads and biquad_rows; see kernels.h. The two round alike. */
#include "vector.h"

EB_UNROLLED eb_vec section(const double *q, eb_vec x, eb_vec *z0, eb_vec *z1)
{
    const eb_vec y = eb_madd(eb_load(q + EB_B0), x, *z0);
    *z0 = eb_madd(-eb_load(q + EB_A1), y, eb_madd(eb_load(q + EB_B1), x, *z1));
    *z1 = eb_madd(-eb_load(q + EB_A2), y, eb_load(q + EB_B2) * x);
    return y;
}

EB_KERNEL void biquads(double *out, const double *in, size_t frames, size_t stride,
                       double *cascade, size_t sections)
{
    for (size_t at = 0; at < frames * stride; at += stride) {
        for (size_t column = 0; column < stride; column += EB_LANES) {
            double *q = cascade + eb_biquad_offset(column, 0, sections);
            eb_vec x = eb_load(in + at + column);
            for (size_t s = 0; s < sections; s++, q += EB_BIQUAD_SIZE)
                x = section(q, x, (eb_vec *)(q + EB_Z0), (eb_vec *)(q + EB_Z1));
            eb_store(out + at + column, x);
        }
    }
}

enum { FUSED_SECTIONS = 4, SAMPLES_AHEAD = 64 };

/* EB_LANES rows through a few sections whose states stay in registers. Each value is read and
 * written once, and the arithmetic overlaps the wait for memory. */
EB_UNROLLED double fused_rows(double *const *out, const double *const *in, size_t samples,
                              double *q, size_t sections)
{
    eb_vec z0[FUSED_SECTIONS], z1[FUSED_SECTIONS], squares = eb_splat(0);
    for (size_t s = 0; s < sections; s++) {
        z0[s] = eb_load(q + s * EB_BIQUAD_SIZE + EB_Z0);
        z1[s] = eb_load(q + s * EB_BIQUAD_SIZE + EB_Z1);
    }
    for (size_t t = 0; t < samples; t += EB_LANES) {
        const size_t ahead = t + SAMPLES_AHEAD < samples ? t + SAMPLES_AHEAD : t;
        eb_vec tile[EB_LANES];
        for (size_t r = 0; r < EB_LANES; r++) {
            __builtin_prefetch(in[r] + ahead);
            __builtin_prefetch(out[r] + ahead, 1);
            tile[r] = eb_load(in[r] + t);
            squares = eb_madd(tile[r], tile[r], squares);
        }
        eb_transpose(tile);
#pragma GCC unroll 4
        for (size_t i = 0; i < EB_LANES; i++)
#pragma GCC unroll 4
            for (size_t s = 0; s < sections; s++)
                tile[i] = section(q + s * EB_BIQUAD_SIZE, tile[i], z0 + s, z1 + s);
        eb_transpose(tile);
        /* The last first: lanes past the width repeat the last row, which must have its own. */
        for (size_t r = EB_LANES; r--;)
            eb_store(out[r] + t, tile[r]);
    }
    for (size_t s = 0; s < sections; s++) {
        eb_store(q + s * EB_BIQUAD_SIZE + EB_Z0, z0[s]);
        eb_store(q + s * EB_BIQUAD_SIZE + EB_Z1, z1[s]);
    }
    return eb_total(squares);
}

EB_KERNEL double biquad_rows(double *out, size_t out_step, const eb_chunk *in, size_t width,
                             double *cascade, size_t sections)
{
    double squares = 0;
    for (size_t column = 0; column < width; column += EB_LANES) {
        const double *from[EB_LANES];
        double *to[EB_LANES];
        for (size_t r = 0; r < EB_LANES; r++) {
            const size_t row = column + r < width ? column + r : width - 1;
            from[r] = in->data + (ptrdiff_t)in->rows[row] * in->row_step;
            to[r] = out + row * out_step;
        }
        for (size_t s = 0; s < sections; s += FUSED_SECTIONS) {
            double *q = cascade + eb_biquad_offset(column, s, sections);
            const size_t left = sections - s, n = in->samples;
            squares += left == 1   ? fused_rows(to, from, n, q, 1)
                       : left == 2 ? fused_rows(to, from, n, q, 2)
                       : left == 3 ? fused_rows(to, from, n, q, 3)
                                   : fused_rows(to, from, n, q, FUSED_SECTIONS);
            for (size_t r = 0; r < EB_LANES; r++)
                from[r] = to[r];
        }
    }
    return squares;
}
