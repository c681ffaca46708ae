/* What keeps the arithmetic finite and its speed independent of the data. */
#ifndef EB_NUMERIC_H
#define EB_NUMERIC_H

#include <stdint.h>

#define EB_PI 3.14159265358979323846

/* Input saturates here, so that its squares and their sums cannot overflow. */
#define EB_INPUT_LIMIT 1e100

/* x within +-limit. NaN becomes -limit, so that it cannot lodge in a filter's state. */
static inline double eb_clamp(double x, double limit)
{
    x = x > -limit ? x : -limit;
    return x < limit ? x : limit;
}

/* A filter fed zeros decays into denormals, which cost up to a hundred times more. Entry
 * points flush them to zero, and restore the caller's mode before they return. */
typedef uint64_t eb_float_mode;

#if defined(__x86_64__)
#include <xmmintrin.h>
#define EB_FLUSH_BITS 0x8040u /* MXCSR: flush to zero, denormals are zero */
static inline eb_float_mode eb_get_float_mode(void) { return _mm_getcsr(); }
static inline void eb_set_float_mode(eb_float_mode mode) { _mm_setcsr((unsigned)mode); }
#elif defined(__aarch64__)
#define EB_FLUSH_BITS (1u << 24) /* FPCR.FZ */
static inline eb_float_mode eb_get_float_mode(void)
{
    eb_float_mode mode;
    __asm__ __volatile__("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
static inline void eb_set_float_mode(eb_float_mode mode)
{
    __asm__ __volatile__("msr fpcr, %0" : : "r"(mode) : "memory");
}
#else
#define EB_FLUSH_BITS 0u
static inline eb_float_mode eb_get_float_mode(void) { return 0; }
static inline void eb_set_float_mode(eb_float_mode mode) { (void)mode; }
#endif

/* Returns the mode to restore. */
static inline eb_float_mode eb_flush_denormals(void)
{
    const eb_float_mode before = eb_get_float_mode();
    eb_set_float_mode(before | EB_FLUSH_BITS);
    return before;
}

#endif
