/* Counts of a window's values, which the small and the quick quantiles share. */
#ifndef HAR_HISTOGRAM_H
#define HAR_HISTOGRAM_H

#include "har_sizes.h"

#if HAR_WINDOW < 256
typedef uint8_t har_count_t;
#else
typedef uint16_t har_count_t;
#endif

/* The index of the count that holds `*rank`, which becomes the rank within that count. */
HAR_INLINE int har_locate(const har_count_t *counts, unsigned *rank) {
    const har_count_t *count = counts;
    for (; *rank >= *count; ++count) {
        *rank -= *count;
    }
    return (int)(count - counts);
}

#endif
