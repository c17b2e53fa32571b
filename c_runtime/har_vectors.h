/* One sensor's vectors over a window, read in place from the ring. */
#ifndef HAR_VECTORS_H
#define HAR_VECTORS_H

#include "har_sizes.h"

/* Vectors that lie HAR_AXES values apart; at least one. */
typedef struct {
    const int16_t *first;
    uint16_t count;
} har_span_t;

/* The ring may wrap inside a window; two spans keep that test out of the inner loops. */
typedef struct {
    har_span_t spans[2];
    int16_t origin[3]; /* subtracted from every vector */
} har_vectors_t;

/* Field by field: compilers turn an assignment of the whole into a call of memcpy. */
HAR_KERNEL void har_derive_vectors(har_vectors_t *derived, const har_vectors_t *acc,
                                   unsigned offset, const int16_t *origin) {
    derived->spans[0].first = acc->spans[0].first + offset;
    derived->spans[0].count = acc->spans[0].count;
    derived->spans[1].first = acc->spans[1].first + offset;
    derived->spans[1].count = acc->spans[1].count;
    derived->origin[0] = origin[0];
    derived->origin[1] = origin[1];
    derived->origin[2] = origin[2];
}

HAR_INLINE void har_gyro_vectors(har_vectors_t *gyro, const har_vectors_t *acc) {
    har_derive_vectors(gyro, acc, 3, acc->origin);
}

#endif
