/* Averaging: each feature becomes its mean over those of the last few windows that were measured.
 *
 * The includer defines HAR_AVERAGED (windows, 2 to 16) and HAR_FEATURES. */
#ifndef HAR_AVERAGE_H
#define HAR_AVERAGE_H

#include "har_average_state.h"
#include "har_fixed.h"
#include "har_sizes.h"

#ifdef HAR_STAND_INS
#define HAR_AVERAGED 4
#define HAR_FEATURES 16
#endif

/* `rows` has the features of a window in each row, or zeros if that was not measured. `window` is
 * the number of this one, which may come again. */
HAR_KERNEL void har_average(har_average_t *average, int16_t *rows, int16_t *features,
                            uint32_t window) {
    const uint32_t passed = window - average->window;
    unsigned left = passed < HAR_AVERAGED ? (unsigned)passed : HAR_AVERAGED, count = 0, at;
    for (; left; --left) {
        average->row = (uint8_t)(average->row == HAR_AVERAGED - 1 ? 0 : average->row + 1);
        average->measured = (uint16_t)(average->measured << 1);
        if (left > 1) {
            har_clear(rows + average->row * HAR_FEATURES, HAR_FEATURES * sizeof *rows);
        }
    }
    average->window = window;
    average->measured |= 1;
    for (at = 0; at < HAR_AVERAGED; ++at) {
        count += average->measured >> at & 1;
    }
    for (at = average->row * (unsigned)HAR_FEATURES, left = HAR_FEATURES; left; --left, ++rows) {
        int32_t sum = 0;
        unsigned row;
        rows[at] = *features;
        for (row = 0; row < HAR_AVERAGED; ++row) {
            sum += rows[row * HAR_FEATURES];
        }
        *features++ = (int16_t)har_divide(sum, count);
    }
}

#endif
