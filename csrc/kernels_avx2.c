/* The AVX2 build of the kernels. Only these functions are compiled for AVX2. */
#include "kernels.h"

#if defined(__x86_64__)
#define EB_BUILD_AVX2
#include "kernels/biquads.h"
#include "kernels/lattice.h"
#include "kernels/weighted_sum.h"

const eb_kernels eb_avx2_kernels = {"avx2", weighted_sum, biquads, lattice_step};
#endif
