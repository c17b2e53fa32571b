/* The feed: from a sensor's rate to the model's, through a filter against aliasing.
 *
 * An output is the latest input, less the part of each recent step between inputs that has not yet
 * come through the filter. Each pending output has a row of sums for those parts. So an input takes
 * the same work at any ratio, and a constant passes exactly.
 *
 * The includer defines:
 *   HAR_INPUT_TICKS, HAR_OUTPUT_TICKS  the two periods, in a unit of time that divides both
 *   HAR_PENDING                        the rows of sums, before a last row that stays 0
 *   HAR_SPACING_BITS                   the table of lags has an entry every 2^this ticks */
#ifndef HAR_FEED_H
#define HAR_FEED_H

#include "har_fixed.h"
#include "har_sizes.h"

#ifdef HAR_STAND_INS
#define HAR_INPUT_TICKS UINT32_C(25)
#define HAR_OUTPUT_TICKS UINT32_C(52)
#define HAR_PENDING 8
#define HAR_SPACING_BITS 1
#endif

#define HAR_LAG_BITS 14

/* Where a feed keeps its state, whose size depends on the export. It is all zeros at the start. */
typedef struct {
    int32_t *sums;     /* a row for each pending output, then zeros */
    int16_t *latest;   /* input */
    uint8_t *withheld; /* outputs, while the filter fills */
    bool *spent;       /* the first row of sums has been given out */
    uint32_t *age;     /* from the next input to the next output, in ticks */
} har_feed_t;

typedef bool har_push_t(void *recogniser, const int16_t *output);

/* How much of a step of this age has yet to come through, in Q14. Where entries lie more than a
 * tick apart, it is at most 2^17, and they differ by under 2^12. */
HAR_INLINE int32_t har_lag(const int16_t *lags, uint32_t age) {
    const int16_t *const entry = lags + (age >> HAR_SPACING_BITS);
    const int32_t low = har_flash_i16(entry);
#if HAR_SPACING_BITS
    const int32_t part = (int32_t)(age & ((UINT32_C(1) << HAR_SPACING_BITS) - 1));
    return low + (((har_flash_i16(entry + 1) - low) * part) >> HAR_SPACING_BITS);
#else
    return low;
#endif
}

/* Takes three axes of an input. `age` is the time from it to the next output. With `spent`, the
 * first row has been given out, and the others move up on the way.
 *
 * A step is under 2^16 and a lag under 1.2 in Q14. Sorted by input, a sum is each input times the
 * change of the lag from one input to the next. Those changes, from 0 and back to 0, add up to
 * under 3 in size. So a sum is under 2^15 * 3 * 2^14, which is under 2^31. */
HAR_INLINE void har_feed_steps(int32_t *sums, int16_t *latest, const int16_t *sample,
                               const int16_t *lags, uint32_t age, bool spent) {
    const int32_t x = (int32_t)sample[0] - latest[0], y = (int32_t)sample[1] - latest[1],
                  z = (int32_t)sample[2] - latest[2];
    const int32_t *from = spent ? sums + HAR_AXES : sums;
    int row;
    latest[0] = sample[0];
    latest[1] = sample[1];
    latest[2] = sample[2];
    HAR_UNROLL_FEED
    for (row = 0; row < HAR_PENDING; ++row) {
        const int32_t lag = har_lag(lags, age);
        const int32_t sum_x = from[0] + x * lag, sum_y = from[1] + y * lag,
                      sum_z = from[2] + z * lag;
        sums[0] = sum_x;
        sums[1] = sum_y;
        sums[2] = sum_z;
        from += HAR_AXES;
        sums += HAR_AXES;
        age += HAR_OUTPUT_TICKS;
    }
}

/* The output that the first row of sums is for. */
HAR_INLINE void har_feed_output(int16_t *output, const int32_t *sums, const int16_t *latest) {
    int axis;
    for (axis = 0; axis < HAR_AXES; ++axis) {
        const int32_t value =
            har_saturate(latest[axis] - har_round_shift(sums[axis], HAR_LAG_BITS));
        output[axis] = (int16_t)(value + (value == -32768));
    }
}

/* Drops the first row, where no input comes between two outputs. */
HAR_INLINE void har_feed_drop(int32_t *sums) {
    int index;
    for (index = 0; index < HAR_PENDING * HAR_AXES; ++index) {
        sums[index] = sums[index + HAR_AXES];
        HAR_BARRIER(); /* Or this would become memmove. */
    }
}

/* Takes an input, and pushes each output that is due before the next. Returns whether any push
 * returned true. Only a sensor that is slower than the model gives several. */
HAR_INLINE bool har_feed(const har_feed_t *feed, const int16_t *lags, const int16_t *sample,
                         har_push_t *push, void *recogniser) {
    const bool several = HAR_INPUT_TICKS > HAR_OUTPUT_TICKS;
    uint32_t age = *feed->age;
    bool complete = false;
    har_feed_steps(feed->sums, feed->latest, sample, lags, age, *feed->spent);
#if HAR_AXES == 6
    har_feed_steps(feed->sums + 3, feed->latest + 3, sample + 3, lags, age, *feed->spent);
#endif
    *feed->spent = false;
    while (age < HAR_INPUT_TICKS) {
        if (several && *feed->spent) {
            har_feed_drop(feed->sums);
        }
        if (*feed->withheld < HAR_PENDING) {
            ++*feed->withheld; /* The filter is still filling. */
        } else {
            int16_t output[HAR_AXES];
            har_feed_output(output, feed->sums, feed->latest);
            complete |= push(recogniser, output);
        }
        *feed->spent = true;
        age += HAR_OUTPUT_TICKS;
        if (!several) {
            break;
        }
    }
    *feed->age = age - HAR_INPUT_TICKS;
    return complete;
}

#endif
