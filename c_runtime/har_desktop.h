/* For the features that Python computes by calling C. No export holds this file.
 *
 * These replace functions of the runtime with forms that give the same bits, and that a desktop's
 * compiler turns into vector instructions. It is included before any other header. */
#ifndef HAR_DESKTOP_H
#define HAR_DESKTOP_H

#include <stdint.h>

#define HAR_DESKTOP

static inline int32_t har_lesser(int32_t a, int32_t b) {
    return a < b ? a : b;
}

static inline int32_t har_greater(int32_t a, int32_t b) {
    return a > b ? a : b;
}

static inline int32_t har_saturate(int32_t value) {
    return har_lesser(har_greater(value, INT16_MIN), INT16_MAX);
}

/* The root of a whole number is never so near a half that a double would round it wrongly. */
static inline void har_take_roots(int16_t *roots, const uint32_t *squares, const uint32_t *stop) {
    const uint32_t most = (uint32_t)INT16_MAX * INT16_MAX;
    for (; squares != stop; ++squares) {
        const int32_t square = (int32_t)(*squares < most ? *squares : most);
        *roots++ = (int16_t)(__builtin_sqrt(square) + 0.5);
    }
}

static inline int32_t har_sum_and_range(const int16_t *values, unsigned count, int32_t *lowest,
                                        int32_t *highest) {
    int32_t low = values[0], high = low, sum = 0;
    for (; count; --count, ++values) {
        sum += *values;
        low = har_lesser(low, *values);
        high = har_greater(high, *values);
    }
    *lowest = low;
    *highest = high;
    return sum;
}

#endif
