/* Counts repetitions, however many, in fixed memory. Samples at 25 Hz are kept as points at half
 * that rate, with 48 counts per g.
 *
 * While the last HAR_SLIDE points fill, pushing searches those before them, a few steps at a time.
 * Then it settles the repetitions in their middle, and drops the oldest. Counting searches all the
 * points for what is not yet settled. It changes nothing that pushing reads. */
#ifndef HAR_REPS_H
#define HAR_REPS_H

#include "har_rhythm.h"

#define HAR_HOP_POINTS 8
#define HAR_SLIDE 96
#define HAR_SEARCHED (HAR_REPS_CAPACITY - HAR_SLIDE)
#define HAR_SETTLED_TO ((HAR_SEARCHED + HAR_SLIDE) / 2)
#define HAR_BEYOND 1024 /* further than any match reaches */

/* A search takes under 1,700 steps to scan, and under 1,400 for each of 12 passes. It has 192
 * samples. */
#define HAR_STEPS_A_SAMPLE 100

HAR_INLINE int har_unsettled_from(uint32_t slides) {
    return slides ? HAR_SETTLED_TO - HAR_SLIDE : -HAR_BEYOND;
}

/* The mean of this pair of samples and the two before, weighted 1, 2, 1. */
HAR_INLINE void har_add_point(har_reps_t *reps, const int16_t *sample) {
    const int place = reps->hops * HAR_HOP_POINTS + reps->phase / 2;
    int axis;
    for (axis = 0; axis < 3; ++axis) {
        const int16_t pair = (int16_t)(((int32_t)reps->first[axis] + sample[axis]) >> 1);
        int32_t point;
        if (!place) {
            reps->pairs[0][axis] = reps->pairs[1][axis] = pair;
        }
        point = pair + 2 * (int32_t)reps->pairs[0][axis] + reps->pairs[1][axis];
        point = (3 * point + 256) >> 9;
        reps->points[3 * place + axis] = (int8_t)(point > 127 ? 127 : point < -127 ? -127 : point);
        reps->pairs[1][axis] = reps->pairs[0][axis];
        reps->pairs[0][axis] = pair;
    }
}

/* The barrier keeps compilers from calling memmove. */
HAR_INLINE void har_slide(har_reps_t *reps) {
    int at;
    for (at = 0; at < 3 * HAR_SEARCHED; ++at) {
        reps->points[at] = reps->points[at + 3 * HAR_SLIDE];
        HAR_BARRIER();
    }
    reps->settled = reps->settled + reps->search.counted;
    reps->slides = reps->slides + 1;
    reps->hops = HAR_SEARCHED / HAR_HOP_POINTS;
}

/* The state starts as zeros. Returns whether this sample completes a hop. */
HAR_INLINE bool har_reps_push(har_reps_t *reps, const int16_t *sample) {
    if (reps->hops >= HAR_SEARCHED / HAR_HOP_POINTS) {
        int steps = HAR_STEPS_A_SAMPLE;
        while (har_rhythm_step(&reps->search, reps->points) && --steps) {
        }
    }
    if (reps->phase % 2) {
        har_add_point(reps, sample);
    } else {
        reps->first[0] = sample[0];
        reps->first[1] = sample[1];
        reps->first[2] = sample[2];
    }
    if (++reps->phase < 2 * HAR_HOP_POINTS) {
        return false;
    }
    reps->phase = 0;
    reps->hops = (uint8_t)(reps->hops + 1);
    if (reps->hops == HAR_REPS_CAPACITY / HAR_HOP_POINTS) {
        har_slide(reps);
    }
    if (reps->hops == HAR_SEARCHED / HAR_HOP_POINTS) {
        har_rhythm_start(&reps->search, HAR_SEARCHED, har_unsettled_from(reps->slides),
                         HAR_SETTLED_TO);
    }
    return true;
}

/* The count as of the latest whole hop. */
HAR_INLINE uint32_t har_reps_count(har_reps_t *reps) {
    har_rhythm_t search;
    uint32_t slides, settled;
    uint8_t hops;
    do { /* Again if an interrupt slid the points meanwhile. */
        slides = reps->slides;
        settled = reps->settled;
        hops = reps->hops;
        if (hops == reps->counted_hops && reps->slides == reps->counted_slides) {
            return reps->count;
        }
        HAR_BARRIER();
        har_rhythm_start(&search, hops * HAR_HOP_POINTS, har_unsettled_from(slides), HAR_BEYOND);
        while (har_rhythm_step(&search, reps->points) && slides == reps->slides) {
        }
        HAR_BARRIER();
    } while (slides != reps->slides);
    reps->counted_hops = hops;
    reps->counted_slides = slides;
    reps->count = (settled + search.counted + 128) >> 8;
    return reps->count;
}

#endif
