/* A channel centred and scaled to ten bits, which is what the kernels read. */
#ifndef HAR_SIGNAL_H
#define HAR_SIGNAL_H

#include "har_fixed.h"
#include "har_pair.h"
#include "har_sizes.h"
#if HAR_QUICK
#include "har_quick_signal.h"
#endif

/* The channel is about mean + values 2^exponent. The values span 512 to 1024, or are all 0. */
typedef struct {
    int16_t *values;
    uint32_t power; /* the sum of the squared values */
    int16_t mean;
    int16_t exponent;
    int16_t lowest, highest; /* of the values */
} har_signal_t;

HAR_INLINE void har_bind(har_signal_t *signal, int16_t *values) {
    signal->values = values;
}

/* Values that span 2^10 have a variance of at most 2^18, so 2048 of them have a power of about
 * 2^29. By Cauchy and Schwarz, no sum of products of two signals is larger. */
HAR_KERNEL int32_t har_dot(const int16_t *first, const int16_t *second, unsigned count) {
    const int16_t *const stop = first + (count & ~3u);
    int32_t sum = 0;
    for (; count & 3; --count) {
        sum += (int32_t)first[count - 1] * second[count - 1];
    }
    if (first != stop) {
        do {
            sum = har_pair_dot(har_pair_load(first), har_pair_load(second), sum);
            sum = har_pair_dot(har_pair_load(first + 2), har_pair_load(second + 2), sum);
            second += 4;
        } while ((first += 4) != stop);
    }
    return sum;
}

/* The sum of first[i] second[i + lag]. */
HAR_INLINE int32_t har_products(const har_signal_t *first, const har_signal_t *second,
                                unsigned lag) {
#if HAR_QUICK
    return har_quick_products(first->values, second->values, lag);
#else
    return har_dot(first->values, second->values + lag, HAR_WINDOW - lag);
#endif
}

/* sqrt(squares / count) in Q4. The mean square is at most 2^20, so 256 times it fits. */
HAR_KERNEL int16_t har_root_mean(uint32_t squares, uint32_t count) {
    const uint32_t whole = har_quotient(squares, count);
    return har_sqrt((whole << 8) + har_quotient((squares - whole * count) << 8, count));
}

/* Rescales one value in place, and returns its square. The product may wrap; the sum, which is
 * within 2^16 of zero, comes out right. */
HAR_INLINE uint32_t har_rescale(int16_t *value, uint32_t gain, uint32_t offset) {
    const int32_t scaled = (int32_t)((uint32_t)*value * gain + offset) >> 6;
    *value = (int16_t)scaled;
    return (uint32_t)(scaled * scaled);
}

/* Returns the power. A function of its own keeps the loop in the registers of a Cortex-M0+. */
HAR_KERNEL uint32_t har_rescale_all(int16_t *value, uint32_t gain, uint32_t offset) {
    const int16_t *const stop = value + HAR_WINDOW;
    uint32_t power = HAR_WINDOW & 1 ? har_rescale(value++, gain, offset) : 0;
    do {
        power += har_rescale(value, gain, offset);
        power += har_rescale(value + 1, gain, offset);
    } while ((value += 2) != stop);
    return power;
}

/* In place. Distances from the lowest value are scaled to 16 bits, and 2048 of them sum to 27. */
HAR_KERNEL void har_standardise(har_signal_t *signal) {
    int32_t lowest, highest;
#if HAR_QUICK
    const int32_t total = har_quick_sum_and_range(signal->values, &lowest, &highest);
#else
    const int32_t total = har_sum_and_range(signal->values, HAR_WINDOW, &lowest, &highest);
#endif
    const int up = 16 - har_bit_length((uint32_t)(highest - lowest));
    const uint32_t above = (uint32_t)(total - HAR_WINDOW * lowest) << up;
    const int32_t offset = 32 - (int32_t)har_quotient(above, HAR_WINDOW);
    signal->exponent = (int16_t)(6 - up);
    signal->lowest = (int16_t)(offset >> 6);
    signal->highest = (int16_t)((((highest - lowest) << up) + offset) >> 6);
#if HAR_QUICK
    signal->power = har_quick_rescale(signal->values, lowest, up, offset);
#else
    signal->power = har_rescale_all(signal->values, UINT32_C(1) << up,
                                    (uint32_t)offset - ((uint32_t)lowest << up));
#endif
    signal->mean = (int16_t)har_divide(total, HAR_WINDOW);
}

#endif
