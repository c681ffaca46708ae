#include "linear.h"

#include <math.h>
#include <string.h>

#include "allocate.h"
#include "kernels.h"

struct eb_linear {
    const eb_kernels *kernels;
    double *transposed; /* (features, padded classes) */
    double *bias, *p;
    size_t features, classes;
};

eb_linear *eb_linear_create(size_t features, size_t classes, const double *weights,
                            const double *bias)
{
    if (!features || !classes)
        return NULL;
    const size_t sizes[] = {features * eb_padded(classes), classes, classes};
    double *arrays[3];
    eb_linear *self = eb_allocate(sizeof *self, 3, sizes, arrays);
    if (!self)
        return NULL;
    *self = (eb_linear){eb_active_kernels(), arrays[0], arrays[1], arrays[2], features, classes};
    memcpy(self->bias, bias, classes * sizeof *bias);
    for (size_t k = 0; k < classes; k++)
        for (size_t i = 0; i < features; i++)
            self->transposed[i * eb_padded(classes) + k] = *weights++;
    return self;
}

const double *eb_linear_predict(eb_linear *self, const double *features)
{
    double *p = self->p, highest = -INFINITY, total = 0;
    self->kernels->weighted_sum(p, features, self->transposed, self->features,
                                eb_padded(self->classes));
    for (size_t k = 0; k < self->classes; k++) {
        p[k] += self->bias[k];
        highest = p[k] > highest ? p[k] : highest;
        total += 0 * p[k]; /* NaN for an infinite logit */
    }
    for (size_t k = 0; k < self->classes; k++)
        total += p[k] = exp(p[k] - highest);
    for (size_t k = 0; k < self->classes; k++)
        p[k] /= total;
    return p;
}
