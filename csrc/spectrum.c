#include "spectrum.h"

#include <math.h>

#include "kernels.h"
#include "numeric.h"

void eb_spectrum_batch(eb_spectrum *spectrum, const double *windows, size_t count, double *scratch,
                       double *densities)
{
    const eb_float_mode mode = eb_flush_denormals();
    for (size_t w = 0; w < count; w++, windows += spectrum->window) {
        for (size_t i = 0; i < spectrum->window; i++)
            scratch[i] = eb_clamp(windows[i], EB_INPUT_LIMIT);
        spectrum->estimate(spectrum, scratch, densities + w * spectrum->bins);
    }
    eb_set_float_mode(mode);
}

void eb_fourier_table(double *table, size_t length, double rate, const double *freqs_hz,
                      size_t bins)
{
    const size_t half = eb_padded(bins);
    for (size_t f = 0; f < bins; f++) {
        for (size_t n = 0; n < length; n++) {
            const double angle = 2 * EB_PI * freqs_hz[f] / rate * (double)n;
            table[n * 2 * half + f] = cos(angle);
            table[n * 2 * half + half + f] = sin(angle);
        }
    }
}
