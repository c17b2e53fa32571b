/* The feed of har_feed.h for a sensor at twice the model's rate: the same bits in half the work.
 *
 * Here the sum for an output is sorted by input, and made in one go from the last 16 of them. They
 * stay where they were put, and the weights move. */
#ifndef HAR_HALVING_H
#define HAR_HALVING_H

#include "har_fixed.h"
#include "har_pair.h"
#include "har_sizes.h"

#define HAR_TAPS 16u
#define HAR_TAP_BITS 14

/* `count` is that of the inputs before this one. The 17th gives the first output, so the first
 * goes to the last place. Each axis has a row of HAR_TAPS. Returns the next count. */
HAR_INLINE uint8_t har_halving_take(int16_t *recent, unsigned count, const int16_t *sample) {
    int16_t *const place = recent + (count - 1) % HAR_TAPS;
    int axis;
    HAR_UNROLL_FEED
    for (axis = 0; axis < HAR_AXES; ++axis) {
        place[axis * (int)HAR_TAPS] = sample[axis];
    }
    return (uint8_t)(count == 2 * HAR_TAPS - 1 ? HAR_TAPS : count + 1);
}

HAR_INLINE int16_t har_halving_value(int32_t latest, int32_t sum) {
    const int32_t value = har_saturate(latest - har_round_shift(sum, HAR_TAP_BITS));
    return (int16_t)(value < -HAR_FULL_SCALE ? -HAR_FULL_SCALE : value);
}

/* Three axes of an output. `weights` has one for each place in a row. Their sizes add up to under
 * 3 in Q14, so a sum is under 2^31. */
#if HAR_QUICK
HAR_INLINE void har_halving_output(int16_t *output, const int16_t *recent, const int16_t *weights,
                                   const int16_t *sample) {
    int axis;
    HAR_UNROLL_FEED
    for (axis = 0; axis < 3; ++axis) {
        const int16_t *weight = weights;
        const int32_t half = har_eight_products(&recent, &weight, 0);
        const int32_t sum = har_eight_products(&recent, &weight, half);
        const uint32_t value =
            (uint32_t)har_saturate(sample[axis] - har_round_shift(sum, HAR_TAP_BITS));
        /* Negated twice, -32768 is -32767. */
        output[axis] =
            (int16_t)har_pair_saturated_difference(0, har_pair_saturated_difference(0, value));
    }
}
#else
HAR_KERNEL void har_halving_output(int16_t *output, const int16_t *recent, const int16_t *weights,
                                   const int16_t *sample) {
    int32_t x = 0, y = 0, z = 0;
    unsigned at;
    HAR_UNROLL_FEED
    for (at = 0; at < HAR_TAPS; at += 2) {
        const har_pair_t pair = har_pair_load_flash(weights + at);
        x = har_pair_dot(har_pair_load(recent + at), pair, x);
        y = har_pair_dot(har_pair_load(recent + HAR_TAPS + at), pair, y);
        z = har_pair_dot(har_pair_load(recent + 2 * HAR_TAPS + at), pair, z);
    }
    output[0] = har_halving_value(sample[0], x);
    output[1] = har_halving_value(sample[1], y);
    output[2] = har_halving_value(sample[2], z);
}
#endif

/* Returns whether the input that was taken with this count gives an output. `weights` holds those
 * of the last 16 inputs, oldest first, and again. */
HAR_INLINE bool har_halving_give(int16_t *output, const int16_t *recent, unsigned count,
                                 const int16_t *weights, const int16_t *sample) {
    if (count % 2 || count < HAR_TAPS) { /* Between two outputs, or the filter is still filling. */
        return false;
    }
    weights += (2 * HAR_TAPS - count) % HAR_TAPS;
    har_halving_output(output, recent, weights, sample);
#if HAR_AXES == 6
    har_halving_output(output + 3, recent + 3 * HAR_TAPS, weights, sample + 3);
#endif
    return true;
}

#endif
