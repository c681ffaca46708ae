#include <string.h>

#include "kernels.h"
#include "allocate.h"
#include "numeric.h"
#include "spectrum.h"

/* A constant or a pure tone puts a zero of A on the unit circle. Below this, |A|^2 is
 * rounding error anyway. */
#define SMALLEST_RESPONSE 1e-40

typedef struct {
    eb_spectrum spectrum;
    const eb_kernels *kernels;
    double *forward, *backward, *polynomial, *table, *response;
    size_t order;
    double rate;
} burg;

/* Levinson's recursion, in place: a[i] += k a[order - i]. */
static void raise_order(double *a, size_t order, double k)
{
    a[order] = 0;
    for (size_t i = 0, j = order; i <= j && j > 0; i++, j--) {
        const double low = a[i], high = a[j];
        a[i] = low + k * high;
        a[j] = high + k * low;
    }
}

/* Fits the polynomial A and returns the error power E. */
static double fit(burg *self, const double *window)
{
    const size_t n = self->spectrum.window;
    memcpy(self->forward, window, n * sizeof *window);
    memcpy(self->backward, window, n * sizeof *window);
    self->polynomial[0] = 1;

    /* With k = 0 a step only pairs each sample with the one before it. */
    eb_lattice_sums sums = self->kernels->lattice_step(self->forward, self->backward, n - 1, 0);
    const double edges = window[0] * window[0] + window[n - 1] * window[n - 1];
    double power = (sums.energy + edges) / (2 * (double)n);

    for (size_t order = 1;; order++) {
        const double k = sums.energy > 0 ? eb_clamp(-2 * sums.cross / sums.energy, 1) : 0;
        power *= 1 - k * k;
        raise_order(self->polynomial, order, k);
        if (order == self->order)
            return power;
        sums = self->kernels->lattice_step(self->forward, self->backward, n - 1 - order, k);
    }
}

static void estimate(eb_spectrum *spectrum, const double *window, double *density)
{
    burg *self = (burg *)spectrum;
    const size_t half = eb_padded(spectrum->bins);
    const double scale = 2 * fit(self, window) / self->rate;
    self->kernels->weighted_sum(self->response, self->polynomial, self->table, self->order + 1,
                                2 * half);
    for (size_t f = 0; f < spectrum->bins; f++) {
        const double re = self->response[f], im = self->response[half + f];
        density[f] = scale / (re * re + im * im + SMALLEST_RESPONSE);
    }
}

eb_spectrum *eb_burg_create(size_t window, size_t order, double rate, const double *freqs_hz,
                            size_t bins)
{
    if (!order || order >= window || !bins)
        return NULL;
    const size_t stride = 2 * eb_padded(bins);
    const size_t sizes[] = {window + EB_PAD, window + EB_PAD, order + 1, (order + 1) * stride,
                            stride};
    double *arrays[5];
    burg *self = eb_allocate(sizeof *self, 5, sizes, arrays);
    if (!self)
        return NULL;
    *self = (burg){.spectrum = {window, bins, estimate},
                   .kernels = eb_active_kernels(),
                   .forward = arrays[0],
                   .backward = arrays[1],
                   .polynomial = arrays[2],
                   .table = arrays[3],
                   .response = arrays[4],
                   .order = order,
                   .rate = rate};
    eb_fourier_table(self->table, order + 1, rate, freqs_hz, bins);
    return &self->spectrum;
}
