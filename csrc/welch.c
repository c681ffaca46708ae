/* Recipes keep a few dozen frequencies, so a direct transform beats an FFT here, and it takes
 * any window length and any frequency. */
#include <math.h>
#include <string.h>

#include "kernels.h"
#include "allocate.h"
#include "spectrum.h"

typedef struct {
    eb_spectrum spectrum;
    const eb_kernels *kernels;
    double *table, *transform;
    size_t segment, step, segments;
} welch;

static void estimate(eb_spectrum *spectrum, const double *window, double *density)
{
    const welch *self = (welch *)spectrum;
    const size_t half = eb_padded(spectrum->bins);
    const double *last = window + spectrum->window - self->segment;
    memset(density, 0, spectrum->bins * sizeof *density);
    for (size_t s = 0; s < self->segments; s++) {
        self->kernels->weighted_sum(self->transform, last - s * self->step, self->table,
                                    self->segment, 2 * half);
        for (size_t f = 0; f < spectrum->bins; f++) {
            const double re = self->transform[f], im = self->transform[half + f];
            density[f] += re * re + im * im;
        }
    }
}

/* Folds the taper and the density's scale into the table. */
static void scale_table(welch *self, const double *taper, double rate, const double *freqs_hz)
{
    const size_t half = eb_padded(self->spectrum.bins);
    double energy = 0;
    for (size_t n = 0; n < self->segment; n++)
        energy += taper[n] * taper[n];
    for (size_t f = 0; f < self->spectrum.bins; f++) {
        /* 0 Hz and the Nyquist frequency have no mirror image to fold in. */
        const double sides = freqs_hz[f] == 0 || 2 * freqs_hz[f] == rate ? 1 : 2;
        const double scale = sqrt(sides / (rate * energy * (double)self->segments));
        for (size_t n = 0; n < self->segment; n++) {
            self->table[n * 2 * half + f] *= taper[n] * scale;
            self->table[n * 2 * half + half + f] *= taper[n] * scale;
        }
    }
}

eb_spectrum *eb_welch_create(size_t window, const double *taper, size_t segment, size_t step,
                             double rate, const double *freqs_hz, size_t bins)
{
    if (!segment || segment > window || !step || !bins)
        return NULL;
    const size_t stride = 2 * eb_padded(bins);
    double *arrays[2];
    welch *self = eb_allocate(sizeof *self, 2, (size_t[]){segment * stride, stride}, arrays);
    if (!self)
        return NULL;
    *self = (welch){.spectrum = {window, bins, estimate},
                    .kernels = eb_active_kernels(),
                    .table = arrays[0],
                    .transform = arrays[1],
                    .segment = segment,
                    .step = step,
                    .segments = (window - segment) / step + 1};
    eb_fourier_table(self->table, segment, rate, freqs_hz, bins);
    scale_table(self, taper, rate, freqs_hz);
    return &self->spectrum;
}
