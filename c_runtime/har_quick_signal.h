/* Inner loops for har_signal.h, and for the sums over a signal: see har_quick.h. */
#ifndef HAR_QUICK_SIGNAL_H
#define HAR_QUICK_SIGNAL_H

#include "har_quick.h"

#if HAR_QUICK

HAR_INLINE void har_widen_range(har_pair_t pair, har_pair_t *low, har_pair_t *high) {
    har_pair_t spare;
    __asm__("ssub16 %2, %0, %3\n\tsel %0, %3, %0\n\tssub16 %2, %1, %3\n\tsel %1, %1, %3"
            : "+&r"(*low), "+&r"(*high), "=&r"(spare)
            : "r"(pair)
            : "cc");
}

HAR_INLINE int32_t har_quick_sum_and_range(const int16_t *values, int32_t *lowest,
                                           int32_t *highest) {
    const int16_t *const stop = values + HAR_WINDOW;
    har_pair_t low = har_pair_load(values), high = low, first, second;
    int32_t sum = 0;
    do {
        har_next_pairs(&values, &first, &second);
        sum = har_pair_dot(first, HAR_BOTH_HALVES, har_pair_dot(second, HAR_BOTH_HALVES, sum));
        har_widen_range(first, &low, &high);
        har_widen_range(second, &low, &high);
    } while (values != stop);
    *lowest = har_low(har_pair_lower(low, low >> 16));
    *highest = har_low(har_pair_higher(high, high >> 16));
    return sum;
}

HAR_INLINE har_pair_t har_rescale_pair(har_pair_t above, har_pair_t raised, har_pair_t surplus) {
    const har_pair_t half = har_pair_unsigned_half_sum(above, raised);
    return har_pair_subtract(half >> 5 & 2047 * HAR_BOTH_HALVES, surplus);
}

/* Also adds the zeros, and returns the power. The sum needs 17 bits, so it is made unsigned: the
 * offset, which is from -65503 to 32, is raised by a multiple of 64 into 16 bits. */
HAR_INLINE uint32_t har_quick_rescale(int16_t *values, int32_t lowest, int up, int32_t offset) {
    const int32_t lift = offset < 0 ? 1024 : 1023;
    const har_pair_t floor = har_twice(lowest), raised = har_twice(offset + 64 * lift),
                     surplus = har_twice(lift);
    const int16_t *next = values, *const stop = values + HAR_WINDOW;
    int32_t power = 0;
    do {
        har_pair_t first, second;
        har_next_pairs(&next, &first, &second);
        first = har_rescale_pair(har_pair_subtract(first, floor) << up, raised, surplus);
        second = har_rescale_pair(har_pair_subtract(second, floor) << up, raised, surplus);
        power = har_pair_dot(first, first, har_pair_dot(second, second, power));
        __asm__ __volatile__("strd %0, %1, [%2, #-8]"
                             :
                             : "r"(first), "r"(second), "r"(next)
                             : "memory");
    } while (next != stop);
    har_clear_words(values + HAR_WINDOW, 4);
    return (uint32_t)power;
}

HAR_INLINE void har_add_moments(int32_t value, int64_t *cubes, uint32_t *fourths) {
    const int32_t square = value * value;
    const uint32_t coarse = (uint32_t)(square + 512) >> 10;
    *cubes = har_add_product(*cubes, square, value);
    *fourths += coarse * coarse;
}

/* Returns the cubes. */
HAR_INLINE int64_t har_quick_moments(const int16_t *values, uint32_t *fourths) {
    const int16_t *const stop = values + HAR_WINDOW;
    int64_t cubes = 0;
    *fourths = 0;
    do {
        int32_t first, second;
        __asm__("ldrsh %0, [%2], #2\n\tldrsh %1, [%2], #2"
                : "=&r"(first), "=&r"(second), "+r"(values)
                :
                : "memory");
        har_add_moments(first, &cubes, fourths);
        har_add_moments(second, &cubes, fourths);
    } while (values != stop);
    return cubes;
}

/* Returns the cubes. The first value follows itself, which adds nothing. */
HAR_INLINE int64_t har_quick_changes(const int16_t *values, uint32_t *squares,
                                     uint32_t *crossings) {
    const int16_t *const stop = values + HAR_WINDOW;
    har_pair_t before = har_twice(values[0]), counts = 0;
    int64_t cubes = 0;
    int32_t sum = 0;
    do {
        const har_pair_t pair = har_next_pair(&values), steps = har_pair_subtract(pair, before);
        const int32_t low = har_low(steps), high = har_high(steps);
        counts += (pair ^ before) >> 15 & HAR_BOTH_HALVES;
        sum = har_pair_dot(steps, steps, sum);
        cubes = har_add_product(har_add_product(cubes, low * low, low), high * high, high);
        before = har_pair_load(values - 1);
    } while (values != stop);
    *squares = (uint32_t)sum;
    *crossings = (counts & 65535) + (counts >> 16);
    return cubes;
}

/* The sum of first[i] second[i + lag]. */
HAR_KERNEL int32_t har_quick_products(const int16_t *first, const int16_t *second, unsigned lag) {
    const int16_t *const stop = first + HAR_WINDOW - (lag & ~7u);
    int32_t sum = 0;
    second += lag;
    if (lag & 1) {
        do {
            har_pair_t early, late;
            har_next_pairs(&first, &early, &late);
            sum = har_pair_dot(early, har_next_pair(&second), sum);
            sum = har_pair_dot(late, har_next_pair(&second), sum);
            har_next_pairs(&first, &early, &late);
            sum = har_pair_dot(early, har_next_pair(&second), sum);
            sum = har_pair_dot(late, har_next_pair(&second), sum);
        } while (first != stop);
    } else {
        do {
            sum = har_eight_products(&first, &second, sum);
        } while (first != stop);
    }
    return sum;
}

#define HAR_ECHO_STEP(a, b, c, d)                                                                  \
    "ldr %[early], [%[value]], #4\n\t"                                                             \
    "ldr %[" #d "], [%[later]], #4\n\t"                                                            \
    "smlad %[sum_0], %[early], %[" #a "], %[sum_0]\n\t"                                            \
    "smlad %[sum_2], %[early], %[" #b "], %[sum_2]\n\t"                                            \
    "smlad %[sum_4], %[early], %[" #c "], %[sum_4]\n\t"                                            \
    "smlad %[sum_6], %[early], %[" #d "], %[sum_6]\n\t"

/* The same of one signal with itself, for four lags that lie two apart, into every other sum. Each
 * pair of values is loaded once for all four. The first lag is 1 or 2 over a multiple of 8. */
HAR_KERNEL void har_four_echoes(int32_t *sums, const int16_t *value, unsigned lag) {
    const int16_t *later = value + lag + 6;
    const int16_t *const stop = value + HAR_WINDOW - (lag & ~7u);
    har_pair_t a = har_pair_load(later - 6), b = har_pair_load(later - 4),
               c = har_pair_load(later - 2), d, early;
    int32_t sum_0 = 0, sum_2 = 0, sum_4 = 0, sum_6 = 0;
    do {
        __asm__(HAR_ECHO_STEP(a, b, c, d) HAR_ECHO_STEP(b, c, d, a) HAR_ECHO_STEP(c, d, a, b)
                    HAR_ECHO_STEP(d, a, b, c)
                : [sum_0] "+r"(sum_0), [sum_2] "+r"(sum_2), [sum_4] "+r"(sum_4),
                  [sum_6] "+r"(sum_6), [a] "+r"(a), [b] "+r"(b), [c] "+r"(c), [d] "=&r"(d),
                  [early] "=&r"(early), [value] "+r"(value), [later] "+r"(later)
                :
                : "memory");
    } while (value != stop);
    sums[0] = sum_0;
    sums[2] = sum_2;
    sums[4] = sum_4;
    sums[6] = sum_6;
}

#endif /* HAR_QUICK */
#endif
