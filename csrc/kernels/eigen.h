/* The eigenvalues and eigenvectors of a symmetric matrix in each lane: Householder reflections to
 * tridiagonal form, then implicit QR steps with Wilkinson's shift. */
#include <float.h>

#include "vector.h"

/* For each eigenvalue. Fewer than the least would often do, but then the time would depend on the
 * signal; more are seldom needed. */
enum { LEAST_STEPS = 4, LEAST_FIRST_STEPS = 6, MOST_STEPS = 30 };
#define NEGLIGIBLE 1e-100

EB_KERNEL eb_vec dot(const eb_vec *a, const eb_vec *b, size_t count)
{
    eb_vec sum = eb_splat(0);
    for (size_t i = 0; i < count; i++)
        sum = eb_madd(a[i], b[i], sum);
    return sum;
}

/* to += factor * from */
EB_KERNEL void add_scaled(eb_vec *to, eb_vec factor, const eb_vec *from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] = eb_madd(factor, from[i], to[i]);
}

/* out = the sum over i < count of weights[i] times the `length` entries at rows + i * stride */
EB_KERNEL void mix_rows(eb_vec *out, const eb_vec *weights, const eb_vec *rows, size_t count,
                        size_t length, size_t stride)
{
    for (size_t j = 0; j < length; j++)
        out[j] = weights[0] * rows[j];
    for (size_t i = 1; i < count; i++)
        add_scaled(out, weights[i], rows + i * stride, length);
}

/* Clears row k beyond its first entry right of the diagonal, and returns that entry. */
EB_KERNEL eb_vec reflect(eb_vec *matrix, size_t k, size_t size, eb_vec *vectors, eb_vec *w)
{
    const size_t count = size - k - 1;
    eb_vec *v = matrix + k * size + k + 1, *block = v + size, *lower = vectors + (k + 1) * size;
    if (count == 1)
        return v[0];
    const eb_vec norm = eb_sqrt(dot(v, v, count)), kept = -eb_signed(norm, v[0]);
    v[0] -= kept;
    /* 2 / (v . v) */
    const eb_vec beta = eb_if_above(norm, eb_splat(NEGLIGIBLE), -1 / (kept * v[0]), eb_splat(0));

    mix_rows(w, v, block, count, count, size);
    add_scaled(w, -beta / 2 * dot(w, v, count), v, count);
    for (size_t i = 0; i < count; i++) {
        add_scaled(block + i * size, -beta * v[i], w, count);
        add_scaled(block + i * size, -beta * w[i], v, count);
    }
    mix_rows(w, v, lower, count, size, size);
    for (size_t i = 0; i < count; i++)
        add_scaled(lower + i * size, -beta * v[i], w, size);
    return kept;
}

/* e[k], or zero where the matrix splits there */
EB_KERNEL eb_vec coupling(const eb_vec *d, const eb_vec *e, size_t k)
{
    const eb_vec noise = DBL_EPSILON * (eb_abs(d[k]) + eb_abs(d[k + 1])) + NEGLIGIBLE;
    return eb_if_above(eb_abs(e[k]), noise, e[k], eb_splat(0));
}

/* One step on the diagonal `d` up to `high`, and the entries `e` beside it. */
EB_KERNEL void qr_step(eb_vec *d, eb_vec *e, size_t high, eb_vec *vectors, size_t size)
{
    const eb_vec zero = eb_splat(0), tiny = eb_splat(NEGLIGIBLE * NEGLIGIBLE);
    for (size_t k = 0; k < high; k++)
        e[k] = coupling(d, e, k);
    const eb_vec half = (d[high - 1] - d[high]) / 2, last = e[high - 1] * e[high - 1];
    const eb_vec root = eb_sqrt(eb_madd(half, half, last + tiny));
    const eb_vec shift = d[high] - last / (half + eb_signed(root, half));
    eb_vec x = zero, bulge = zero;
    for (size_t k = 0; k < high; k++) {
        /* At the top, and below a split, there is nothing to chase: the shift enters anew. */
        const eb_vec chased = eb_madd(x, x, bulge * bulge);
        x = eb_if_above(chased, tiny, x, d[k] - shift);
        bulge = eb_if_above(chased, tiny, bulge, e[k]);
        const eb_vec square = eb_madd(x, x, bulge * bulge), r = eb_sqrt(square), share = 1 / r;
        const eb_vec c = eb_if_above(square, tiny, x * share, eb_splat(1));
        const eb_vec s = eb_if_above(square, tiny, bulge * share, zero);
        if (k)
            e[k - 1] = eb_if_above(chased, tiny, r, zero);
        const eb_vec gap = d[k + 1] - d[k], moved = s * eb_madd(s, gap, 2 * c * e[k]);
        x = e[k] = eb_madd(c * s, gap, eb_madd(c, c, -s * s) * e[k]);
        d[k] += moved;
        d[k + 1] -= moved;
        if (k + 1 < high) {
            bulge = s * e[k + 1];
            e[k + 1] *= c;
        }
        for (eb_vec *a = vectors + k * size, *const end = a + size; a < end; a++) {
            const eb_vec upper = a[0], lower = a[size];
            a[0] = eb_madd(c, upper, s * lower);
            a[size] = eb_madd(c, lower, -s * upper);
        }
    }
}

/* The matrix, whose entries should be of order one, is overwritten. Row k of `vectors` goes with
 * values[k]. `scratch` holds 2 size vectors. */
EB_KERNEL void symmetric_eigen(eb_vec *matrix, size_t size, eb_vec *values, eb_vec *vectors,
                               eb_vec *scratch)
{
    eb_vec *beside = scratch + size;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++)
            vectors[i * size + j] = eb_splat(i == j);
    for (size_t k = 0; k < size; k++) {
        values[k] = matrix[k * size + k];
        if (k + 1 < size)
            beside[k] = reflect(matrix, k, size, vectors, scratch);
    }
    for (size_t high = size - 1, least = LEAST_FIRST_STEPS; high; high--, least = LEAST_STEPS)
        for (size_t step = 0; step < MOST_STEPS; step++) {
            if (step >= least && !(eb_total(eb_abs(coupling(values, beside, high - 1))) > 0))
                break;
            qr_step(values, beside, high, vectors, size);
        }
}
