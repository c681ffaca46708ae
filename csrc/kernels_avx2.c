/* The AVX2 build of the kernels. Only these functions are compiled for AVX2. */
#include "kernels.h"

#if defined(__x86_64__)
#define EB_BUILD_AVX2
#include "kernels/all.h"

const eb_kernels eb_avx2_kernels = EB_KERNELS("avx2");
#endif
