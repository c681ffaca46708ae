#include "spectrum.h"

#include <math.h>

#include "kernels.h"
#include "numeric.h"

void eb_fourier_table(double *table, size_t length, double rate, const double *freqs_hz,
                      size_t bins)
{
    const size_t half = eb_padded(bins);
    for (size_t f = 0; f < bins; f++) {
        /* Turning by a fixed step is as exact as rounding n times the angle, and far quicker. */
        const double angle = 2 * EB_PI * freqs_hz[f] / rate, c = cos(angle), s = sin(angle);
        double re = 1, im = 0;
        for (size_t n = 0; n < length; n++) {
            const double before = re;
            table[n * 2 * half + f] = re;
            table[n * 2 * half + half + f] = im;
            re = c * re - s * im;
            im = c * im + s * before;
        }
    }
}
