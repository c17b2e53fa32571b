/* The low-pass filter out += alpha (in - out), one sample at a time. */
#ifndef HAR_FILTER_H
#define HAR_FILTER_H

#include "har_fixed.h"
#include "har_sizes.h"

/* `levels` are in Q6, and `alpha` in Q9: their product is under 2^31. An alpha of 512 sets them. */
HAR_INLINE void har_low_pass(int16_t *filtered, int32_t *levels, const int16_t *sample,
                             int32_t alpha) {
    int axis;
    for (axis = 0; axis < HAR_AXES; ++axis) {
        levels[axis] += har_round_shift((INT32_C(64) * sample[axis] - levels[axis]) * alpha, 9);
        filtered[axis] = (int16_t)har_round_shift(levels[axis], 6);
    }
}

#endif
