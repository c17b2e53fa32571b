/* Withholds the label of a window that is in doubt, or unlike those its class was trained on. */
#ifndef HAR_NOVELTY_H
#define HAR_NOVELTY_H

#include "har_decision.h"
#include "har_fixed.h"

#define HAR_MOST_DEVIATIONS 128u

HAR_INLINE void har_withhold(har_decision_t *decision) {
    decision->label = HAR_UNKNOWN;
    decision->confidence = 0;
}

/* `centres` and `scales` have one row of `count` per class. A difference and a scale are under 2^16
 * each. Deviations are in Q4 and capped at 8, so 4096 squares sum to 2^26. */
HAR_KERNEL void har_reject(har_decision_t *decision, const int16_t *features, unsigned count,
                           const int16_t *centres, const uint16_t *scales, const int32_t *limits,
                           unsigned least_confidence) {
    const size_t row = (size_t)decision->label * count;
    int32_t distance = 0;
    do {
        uint32_t deviations;
        --count;
        deviations = har_size((int32_t)features[count] - har_flash_i16(centres + row + count));
        deviations = (deviations * har_flash_u16(scales + row + count)) >> 12;
        deviations = deviations < HAR_MOST_DEVIATIONS ? deviations : HAR_MOST_DEVIATIONS;
        distance += (int32_t)(deviations * deviations);
    } while (count);
    if (distance > har_flash_i32(limits + decision->label) ||
        decision->confidence < least_confidence) {
        har_withhold(decision);
    }
}

HAR_INLINE void har_reject_above(har_decision_t *decision, int16_t vigour, int32_t limit) {
    if (vigour > limit) {
        har_withhold(decision);
    }
}

#endif
