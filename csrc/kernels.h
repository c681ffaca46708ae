/* The vectorised inner loops, and the choice among their builds.
 *
 * Each is written once, in kernels/, and compiled for the baseline of the
 * architecture (SSE2, NEON) and again for AVX2. A `stride` is a row's length
 * in doubles: always a multiple of EB_PAD, so no kernel has a scalar tail. */
#ifndef EB_KERNELS_H
#define EB_KERNELS_H

#include <stdbool.h>
#include <stddef.h>

enum { EB_PAD = 4 };

static inline size_t eb_padded(size_t width) { return (width + EB_PAD - 1) / EB_PAD * EB_PAD; }

/* One section of EB_PAD neighbouring columns: five coefficients and two states for each. */
enum {
    EB_B0 = 0 * EB_PAD,
    EB_B1 = 1 * EB_PAD,
    EB_B2 = 2 * EB_PAD,
    EB_A1 = 3 * EB_PAD,
    EB_A2 = 4 * EB_PAD,
    EB_Z0 = 5 * EB_PAD,
    EB_Z1 = 6 * EB_PAD,
    EB_BIQUAD_SIZE = 7 * EB_PAD
};

static inline size_t eb_biquad_offset(size_t column, size_t section, size_t sections)
{
    return (column / EB_PAD * sections + section) * EB_BIQUAD_SIZE + column % EB_PAD;
}

typedef struct {
    double cross;  /* sum of f b */
    double energy; /* sum of f^2 + b^2 */
} eb_lattice_sums;

typedef struct {
    const char *name;

    /* out[c] = sum over r < count of weights[r] rows[r * stride + c], for c < stride. */
    void (*weighted_sum)(double *out, const double *weights, const double *rows, size_t count,
                         size_t stride);

    /* A cascade in transposed direct form II, as in SciPy's sosfilt, down each column:
     *   y = b0 x + z0;  z0 = b1 x - a1 y + z1;  z1 = b2 x - a2 y */
    void (*biquads)(double *out, const double *in, size_t frames, size_t stride, double *cascade,
                    size_t sections);

    /* One order of Burg's lattice, in place, for i < pairs:
     *   f[i] = f[i + 1] + k b[i + 1];  b[i] = b[i] + k f[i]
     * Returns the sums over the new pairs. Both arrays hold pairs + 1 + EB_PAD finite values. */
    eb_lattice_sums (*lattice_step)(double *forward, double *backward, size_t pairs, double k);
} eb_kernels;

/* The build that stages created from now on will use: the fastest that this CPU runs. */
const eb_kernels *eb_active_kernels(void);

/* Keeps new stages to the baseline build, so that tests can reach it on any CPU. */
void eb_force_baseline_kernels(bool force);

#endif
