/* Steps: counts the rises of the acceleration's size through a level. */
#ifndef HAR_STEPS_H
#define HAR_STEPS_H

#include "har_steps_state.h"
#include "har_target.h"

HAR_INLINE bool har_steps_push(har_steps_t *steps, const int16_t *sample, uint32_t level) {
    uint32_t square = 0;
    int axis;
    for (axis = 0; axis < 3; ++axis) {
        square += (uint32_t)((int32_t)sample[axis] * sample[axis]);
    }
    steps->count += square > level * level && !steps->high;
    steps->high = square > level * level;
    return ++steps->samples % 16 == 0;
}

#endif
