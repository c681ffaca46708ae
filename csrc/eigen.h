/* The eigenvalues and eigenvectors of a small symmetric matrix, in bounded time. */
#ifndef EB_EIGEN_H
#define EB_EIGEN_H

#include <stddef.h>

/* `matrix` and `vectors` are (size, stride). The matrix, whose entries should be of order one, is
 * overwritten. Row k of `vectors` goes with values[k]. `scratch` holds 2 size doubles. */
void eb_symmetric_eigen(double *matrix, size_t size, size_t stride, double *values, double *vectors,
                        double *scratch);

#endif
