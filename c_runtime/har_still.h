/* The still stage: a cheap test that spares a device the rest while it lies still. */
#ifndef HAR_STILL_H
#define HAR_STILL_H

#include "har_fixed.h"
#include "har_pair.h"
#include "har_vectors.h"
#if HAR_QUICK
#include "har_quick.h"
#endif

#define HAR_MOST_UNREST (UINT32_C(1) << 20)

HAR_INLINE void har_copy_vector(int16_t *copy, const int16_t *vector) {
    copy[0] = vector[0];
    copy[1] = vector[1];
    copy[2] = vector[2];
}

/* The root mean square distance of the vectors from the first, in counts. Each counts as at most
 * 2^10 away, so 2048 squares sum to under 2^32. */
HAR_KERNEL int16_t har_unrest(const har_vectors_t *vectors) {
    const har_span_t *span = vectors->spans;
    uint32_t total = 0;
    int16_t first[3];
    har_copy_vector(first, span->first);
    do {
        const int16_t *vector = span->first;
#if HAR_QUICK
        const uintptr_t end = har_vectors_end(vector, span->count);
        do {
            int32_t z;
            const har_pair_t xy = har_next_vector(&vector, &z);
            const uint32_t square = har_quick_distance(xy, z, har_pair_load(first), first[2]);
            total += square < HAR_MOST_UNREST ? square : HAR_MOST_UNREST;
        } while ((uintptr_t)vector != end);
#else
        unsigned left = span->count;
        for (;; vector += HAR_AXES) {
            const uint32_t square = har_squared_distance(vector, first);
            total += square < HAR_MOST_UNREST ? square : HAR_MOST_UNREST;
            if (!--left) {
                break;
            }
        }
#endif
    } while (++span != vectors->spans + 2);
    return har_sqrt(har_quotient(total, HAR_WINDOW));
}

HAR_INLINE int har_is_still(int32_t unrest, int32_t level) {
    return unrest < level;
}

/* The barrier keeps compilers from turning this into memcpy. */
HAR_KERNEL void har_take_typical(int16_t *features, const int16_t *typical, unsigned count) {
    do {
        *features++ = har_flash_i16(typical++);
        HAR_BARRIER();
    } while (--count);
}

#endif
