/* One-sided power spectral densities of a window, at chosen frequencies.
 *
 * A window is taken as it is, with no mean removed. Constructors return NULL for sizes that
 * break their rule or when memory runs out; free a spectrum with free(). */
#ifndef EB_SPECTRUM_H
#define EB_SPECTRUM_H

#include <stddef.h>

typedef struct eb_spectrum eb_spectrum;
struct eb_spectrum {
    size_t window, bins;
    void (*estimate)(eb_spectrum *, const double *window, double *density);
};

/* Welch's method: the mean periodogram of tapered segments, `step` apart, the last of which
 * ends with the window. One segment with a flat taper gives the plain periodogram.
 * Needs 0 < segment <= window. */
eb_spectrum *eb_welch_create(size_t window, const double *taper, size_t segment, size_t step,
                             double rate, const double *freqs_hz, size_t bins);

/* Fills a (length, 2 eb_padded(bins)) table: row n holds cos(2 pi f n / rate) for each
 * frequency, then the sines. A weighted sum of its rows is a Fourier transform. */
void eb_fourier_table(double *table, size_t length, double rate, const double *freqs_hz,
                      size_t bins);

#endif
