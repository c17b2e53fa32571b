/* Inner loops for har_channels.h: see har_quick.h. */
#ifndef HAR_QUICK_CHANNELS_H
#define HAR_QUICK_CHANNELS_H

#include "har_frame.h"
#include "har_quick.h"

#if HAR_QUICK

/* With `steps`, each vector is measured from the one before. */
HAR_INLINE void har_quick_lengths(int16_t *out, const har_vectors_t *vectors, bool steps) {
    const har_span_t *span = vectors->spans;
    const int16_t *const origin = steps ? span->first : vectors->origin;
    har_pair_t from_xy = har_pair_load(origin);
    int32_t from_z = origin[2];
    do {
        const int16_t *vector = span->first;
        const uintptr_t end = har_vectors_end(vector, span->count);
        do {
            int32_t z;
            const har_pair_t xy = har_next_vector(&vector, &z);
            *out++ = (int16_t)har_root(har_quick_distance(xy, z, from_xy, from_z));
            if (steps) {
                from_xy = xy;
                from_z = z;
            }
        } while ((uintptr_t)vector != end);
    } while (++span != vectors->spans + 2);
}

/* As har_squared_rest, but not yet squared. `share` is the height times a component of `up`. */
HAR_INLINE int32_t har_quick_rest(int32_t component, int32_t share) {
    return har_saturate(component - har_round_shift(share, HAR_UNIT_BITS));
}

/* The origin's share of the height is taken out once. The sum may wrap on the way. */
HAR_INLINE void har_quick_across(int16_t *out, const har_vectors_t *vectors, const int16_t *up) {
    const har_span_t *span = vectors->spans;
    const int16_t *const origin = vectors->origin;
    const har_pair_t up_xy = har_pair_load(up), from_xy = har_pair_load(origin);
    const int32_t up_z = up[2], from_z = origin[2];
    const int32_t offset = (1 << (HAR_UNIT_BITS - 1)) - har_pair_dot(from_xy, up_xy, from_z * up_z);
    do {
        const int16_t *vector = span->first;
        const uintptr_t end = har_vectors_end(vector, span->count);
        do {
            int32_t z;
            const har_pair_t xy = har_next_vector(&vector, &z);
            const int32_t height = har_pair_dot(xy, up_xy, z * up_z + offset) >> HAR_UNIT_BITS;
            const int32_t a =
                har_quick_rest(har_low(xy) - har_low(from_xy), height * har_low(up_xy));
            const int32_t b =
                har_quick_rest(har_high(xy) - har_high(from_xy), height * har_high(up_xy));
            const int32_t c = har_quick_rest(z - from_z, height * up_z);
            *out++ = (int16_t)har_root((uint32_t)(a * a) + (uint32_t)(b * b) + (uint32_t)(c * c));
        } while ((uintptr_t)vector != end);
    } while (++span != vectors->spans + 2);
}

HAR_INLINE void har_quick_heights(int16_t *out, const har_span_t *span, const int16_t *up,
                                  int32_t offset) {
    const har_pair_t up_xy = har_pair_load(up);
    const int32_t up_z = up[2];
    const int16_t *vector = span->first;
    const uintptr_t end = har_vectors_end(vector, span->count);
    do {
        int32_t z, height;
        const har_pair_t xy = har_next_vector(&vector, &z);
        __asm__(
            "mla %[height], %[z], %[up_z], %[offset]\n\t"
            "smlad %[height], %[xy], %[up_xy], %[height]\n\t"
            "ssat %[height], #16, %[height], asr #14"
            : [height] "=&r"(height)
            : [xy] "r"(xy), [z] "r"(z), [up_xy] "r"(up_xy), [up_z] "r"(up_z), [offset] "r"(offset)
            : "cc");
        *out++ = (int16_t)height;
    } while ((uintptr_t)vector != end);
}

#endif /* HAR_QUICK */
#endif
