/* A linear classifier: p = softmax(W x + b). */
#ifndef EB_LINEAR_H
#define EB_LINEAR_H

#include <stddef.h>

typedef struct eb_linear eb_linear;

/* `weights` is (classes, features), row-major. NULL for a size of zero or when memory runs out.
 * Free it with free(). */
eb_linear *eb_linear_create(size_t features, size_t classes, const double *weights,
                            const double *bias);

/* The probabilities, which last until the next call. They are NaN if a logit is not finite. */
const double *eb_linear_predict(eb_linear *, const double *features);

#endif
