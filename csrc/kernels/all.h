/* Every kernel, for a file that makes one build of them. */
#include "biquads.h"
#include "elu.h"
#include "lag_products.h"
#include "lattice.h"
#include "matrix_log.h"
#include "weighted_sum.h"

#define EB_KERNELS(name)                                                                           \
    {name, weighted_sum, biquads, biquad_rows, lattice, slide_lags, fit_lags, matrix_log, elu}
