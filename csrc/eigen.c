/* Householder reflections to tridiagonal form, then implicit QR steps with Wilkinson's shift. */
#include "eigen.h"

#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <string.h>

enum { MAX_STEPS_EACH = 8 }; /* Two or three are usual. */

static double dot(const double *a, const double *b, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* to += factor * from */
static void add_scaled(double *restrict to, double factor, const double *restrict from, size_t count)
{
    for (size_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* Clears row k beyond its first entry right of the diagonal, and returns that entry. */
static double reflect(double *matrix, size_t k, size_t size, size_t stride, double *vectors,
                      double *w)
{
    const size_t count = size - k - 1;
    double *v = matrix + k * stride + k + 1, *block = v + stride, *lower = vectors + (k + 1) * stride;
    const double norm = sqrt(dot(v, v, count));
    if (count == 1 || norm < 1e-100)
        return v[0];
    const double kept = -copysign(norm, v[0]);
    v[0] -= kept;
    const double beta = -1 / (kept * v[0]); /* 2 / (v . v) */

    memset(w, 0, count * sizeof *w);
    for (size_t i = 0; i < count; i++)
        add_scaled(w, beta * v[i], block + i * stride, count);
    add_scaled(w, -beta / 2 * dot(w, v, count), v, count);
    for (size_t i = 0; i < count; i++) {
        add_scaled(block + i * stride, -v[i], w, count);
        add_scaled(block + i * stride, -w[i], v, count);
    }

    memset(w, 0, size * sizeof *w);
    for (size_t i = 0; i < count; i++)
        add_scaled(w, beta * v[i], lower + i * stride, size);
    for (size_t i = 0; i < count; i++)
        add_scaled(lower + i * stride, -v[i], w, size);
    return kept;
}

static void rotate(double *restrict a, double *restrict b, double c, double s, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        const double first = a[i];
        a[i] = c * first + s * b[i];
        b[i] = c * b[i] - s * first;
    }
}

/* One step on the part from `low` to `high` of the diagonal `d` and the entries `e` beside it. */
static void qr_step(double *d, double *e, size_t low, size_t high, double *vectors, size_t size,
                    size_t stride)
{
    const double half = (d[high - 1] - d[high]) / 2, last = e[high - 1] * e[high - 1];
    const double shift = d[high] - last / (half + copysign(sqrt(half * half + last), half));
    double x = d[low] - shift, bulge = e[low];
    for (size_t k = low; k < high; k++) {
        const double r = sqrt(x * x + bulge * bulge);
        const double c = r > 0 ? x / r : 1, s = r > 0 ? bulge / r : 0;
        if (k > low)
            e[k - 1] = r;
        const double moved = s * (s * (d[k + 1] - d[k]) + 2 * c * e[k]);
        x = e[k] = c * s * (d[k + 1] - d[k]) + (c * c - s * s) * e[k];
        d[k] += moved;
        d[k + 1] -= moved;
        if (k + 1 < high) {
            bulge = s * e[k + 1];
            e[k + 1] *= c;
        }
        rotate(vectors + k * stride, vectors + (k + 1) * stride, c, s, size);
    }
}

static bool splits_at(const double *d, const double *e, size_t k)
{
    return fabs(e[k]) <= DBL_EPSILON * (fabs(d[k]) + fabs(d[k + 1])) + 1e-100;
}

void eb_symmetric_eigen(double *matrix, size_t size, size_t stride, double *values, double *vectors,
                        double *scratch)
{
    double *beside = scratch + size;
    memset(vectors, 0, size * stride * sizeof *vectors);
    for (size_t k = 0; k < size; k++)
        vectors[k * stride + k] = 1;
    for (size_t k = 0; k < size; k++) {
        values[k] = matrix[k * stride + k];
        if (k + 1 < size)
            beside[k] = reflect(matrix, k, size, stride, vectors, scratch);
    }
    for (size_t high = size - 1, steps = MAX_STEPS_EACH * size; high && steps;) {
        size_t low = high;
        while (low && !splits_at(values, beside, low - 1))
            low--;
        if (low == high) {
            high--;
        } else {
            qr_step(values, beside, low, high, vectors, size, stride);
            steps--;
        }
    }
}
