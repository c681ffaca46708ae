/* The vector type that every kernel is written over.
 *
 * Multiply-adds are fused only through eb_madd. The build passes
 * -ffp-contract=off, so the compiler cannot round one loop iteration
 * differently from another, and output cannot depend on chunking. */
#ifndef EB_VECTOR_H
#define EB_VECTOR_H

#include <stddef.h>

#if defined(EB_BUILD_AVX2)
#include <immintrin.h>
#define EB_LANES 4
#define EB_KERNEL static inline __attribute__((target("avx2,fma")))
#else
#if defined(__aarch64__)
#include <arm_neon.h>
#endif
#define EB_LANES 2
#define EB_KERNEL static inline
#endif

typedef double eb_vec __attribute__((vector_size(EB_LANES * sizeof(double))));

EB_KERNEL eb_vec eb_load(const double *from)
{
    eb_vec v;
    __builtin_memcpy(&v, from, sizeof v);
    return v;
}

EB_KERNEL void eb_store(double *to, eb_vec v) { __builtin_memcpy(to, &v, sizeof v); }

EB_KERNEL eb_vec eb_splat(double x)
{
#if EB_LANES == 4
    return (eb_vec){x, x, x, x};
#else
    return (eb_vec){x, x};
#endif
}

/* a * b + c */
EB_KERNEL eb_vec eb_madd(eb_vec a, eb_vec b, eb_vec c)
{
#if defined(EB_BUILD_AVX2)
    return _mm256_fmadd_pd(a, b, c);
#elif defined(__aarch64__)
    return vfmaq_f64(c, a, b);
#else
    return a * b + c;
#endif
}

EB_KERNEL double eb_total(eb_vec v)
{
#if EB_LANES == 4
    return (v[0] + v[2]) + (v[1] + v[3]);
#else
    return v[0] + v[1];
#endif
}

#endif
