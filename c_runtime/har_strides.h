/* The strides that the latest motion may have, and the features by which to judge them.
 *
 * Each block of motion is compared with the motion at every lag before it. The peaks of that
 * likeness, averaged over blocks, are the candidates. The work on a block is spread over the eight
 * samples after it, so that no sample takes long. */
#ifndef HAR_STRIDES_H
#define HAR_STRIDES_H

#include "har_fixed.h"
#include "har_pair.h"
#include "har_steps_state.h"

#define HAR_STRIDES_HOP 16
#define HAR_STRIDES_FEATURES 28
#define HAR_STRIDES_PROBES 10
#define HAR_FIRST_LAG 2
#define HAR_SHORTEST_STRIDE 11
#define HAR_LARGEST_MOTION 8190
#define HAR_STILL_ENERGY 1200

/* By the samples of a hop that have come: when a block ends, and when its candidates are known. */
#define HAR_BLOCK_ENDS 8
#define HAR_CANDIDATES_KNOWN 12

enum { HAR_NEWEST, HAR_QUICK_AVERAGE, HAR_SLOW_AVERAGE };

/* Where features read the likeness: 16 times the average, plus the twelfths of the stride. */
static const uint8_t har_probes[HAR_STRIDES_PROBES] HAR_FLASH = {0x06, 0x0c, 0x13, 0x16, 0x1c,
                                                                 0x23, 0x24, 0x26, 0x29, 0x2c};

/* Band-passes a value, to 1024 counts per g and under 2^12 in size. */
HAR_INLINE int16_t har_strides_band(int32_t raw, int32_t *gravity, int16_t *earlier) {
    const int32_t smoothing = 2 * earlier[0] + earlier[1];
    int32_t motion = raw - (*gravity >> 2);
    *gravity += motion;
    if (!HAR_LIKELY((uint32_t)(motion + HAR_LARGEST_MOTION) <= 2 * HAR_LARGEST_MOTION)) {
        motion = motion < 0 ? -HAR_LARGEST_MOTION : HAR_LARGEST_MOTION;
    }
    earlier[1] = earlier[0];
    earlier[0] = (int16_t)motion;
    return (int16_t)((motion + smoothing) >> 3);
}

/* Puts a sample into the ring. This is nearly all the work of a still device, so it has no loop. */
HAR_KERNEL void har_strides_filter(har_strides_t *finder, const int16_t *sample) {
    const int32_t x = sample[0], y = sample[1], z = sample[2];
    const int32_t size = har_sqrt((uint32_t)(x * x) + (uint32_t)(y * y) + (uint32_t)(z * z));
    /* Half a hop ahead, so that a block never wraps round. */
    const int place = finder->head + HAR_STRIDES_HOP - HAR_BLOCK_ENDS;
    int16_t *const filtered =
        finder->ring[place < HAR_STRIDES_KEPT ? place : place - HAR_STRIDES_KEPT];
    int32_t *const gravity = finder->gravity;
    if (!finder->started) {
        finder->started = true;
        gravity[0] = 4 * x;
        gravity[1] = 4 * y;
        gravity[2] = 4 * z;
        gravity[3] = 4 * size;
    }
    filtered[0] = har_strides_band(x, gravity, finder->unsmoothed[0]);
    filtered[1] = har_strides_band(y, gravity + 1, finder->unsmoothed[1]);
    filtered[2] = har_strides_band(z, gravity + 2, finder->unsmoothed[2]);
    filtered[3] = har_strides_band(size, gravity + 3, finder->unsmoothed[3]);
    finder->head = (uint8_t)(finder->head + 1 == HAR_STRIDES_KEPT ? 0 : finder->head + 1);
}

/* Over every second sample of the latest block, and for each signal: the sum of its products with
 * the motion so much earlier, and then the sum of that motion's squares. Each has at most 24 terms
 * under 2^24. */
HAR_KERNEL void har_strides_sums(const har_strides_t *finder, int lag, int32_t *sums) {
    const int start = finder->head - finder->head % HAR_STRIDES_HOP;
    const int16_t (*now)[4] = finder->ring + start;
    const int16_t (*const stop)[4] = now + HAR_STRIDES_HOP;
    int32_t vector_products = 0, size_products = 0, vector_squares = 0, size_squares = 0;
    int place = start + 1 - lag;
    do {
        const int16_t *const then = finder->ring[place < 0 ? place + HAR_STRIDES_KEPT : place];
        const har_pair_t xy = har_pair_load(then);
        const int32_t z = then[2], size = then[3];
        vector_products = har_pair_dot(xy, har_pair_load(now[1]), vector_products + z * now[1][2]);
        vector_squares = har_pair_dot(xy, xy, vector_squares + z * z);
        size_products += size * now[1][3];
        size_squares += size * size;
        place += 2;
    } while ((now += 2) != stop);
    sums[0] = vector_products;
    sums[1] = size_products;
    sums[2] = vector_squares;
    sums[3] = size_squares;
}

/* Towards zero. */
HAR_INLINE int har_strides_quotient(int32_t numerator, uint32_t denominator) {
    const int size = (int)har_quotient(har_size(numerator), denominator);
    return numerator < 0 ? -size : size;
}

/* Moves an average by 2^-bits of the way to a value. */
HAR_INLINE void har_strides_follow(int8_t *average, int value, int bits) {
    *average = (int8_t)(*average + ((value - *average + (1 << (bits - 1))) >> bits));
}

/* Measures the block that has just ended. A still one forgets all, and gets no further work. */
HAR_KERNEL void har_strides_open(har_strides_t *finder) {
    int8_t *const levels = finder->levels;
    int32_t sums[4];
    int signal, unevenness;
    har_strides_sums(finder, 0, sums);
    if (sums[0] < HAR_STILL_ENERGY) {
        if (finder->moving) {
            har_clear(finder->likeness, sizeof finder->likeness);
            har_clear(finder->levels, sizeof finder->levels);
            har_clear(finder->strides, sizeof finder->strides);
        }
        finder->moving = false;
        return;
    }
    finder->moving = true;
    for (signal = 0; signal < 2; ++signal) {
        finder->energies[signal] = sums[signal];
        levels[signal] = (int8_t)((har_log2((uint32_t)sums[signal]) >> 5) - 128);
        har_strides_follow(levels + 2 + signal, levels[signal], 2);
    }
    unevenness = 4 * (int)har_size(levels[0] - levels[2]);
    har_strides_follow(levels + 4, unevenness < 127 ? unevenness : 127, 2);
}

/* The likeness at a quarter of the lags. Products add up to at most half of the squares, so it is
 * under 128 in size. */
HAR_KERNEL void har_strides_compare(har_strides_t *finder, int quarter) {
    const int first = quarter * (HAR_STRIDES_LAGS / 4);
    int index, signal;
    for (index = first; index < first + HAR_STRIDES_LAGS / 4; ++index) {
        int32_t sums[4];
        har_strides_sums(finder, HAR_FIRST_LAG + index, sums);
        for (signal = 0; signal < 2; ++signal) {
            const uint32_t squares = (uint32_t)(finder->energies[signal] + sums[2 + signal]);
            const int likeness = har_strides_quotient(sums[signal], (squares >> 8) + 4);
            finder->likeness[HAR_NEWEST][signal][index] = (int8_t)likeness;
            har_strides_follow(&finder->likeness[HAR_QUICK_AVERAGE][signal][index], likeness, 1);
            har_strides_follow(&finder->likeness[HAR_SLOW_AVERAGE][signal][index], likeness, 2);
        }
    }
}

HAR_KERNEL int har_strides_curve(const har_strides_t *finder, int lag) {
    const int index = lag - HAR_FIRST_LAG;
    return finder->likeness[HAR_QUICK_AVERAGE][0][index] +
           finder->likeness[HAR_QUICK_AVERAGE][1][index] +
           finder->likeness[HAR_SLOW_AVERAGE][0][index] +
           finder->likeness[HAR_SLOW_AVERAGE][1][index];
}

/* Keeps the highest peaks, in order. A rhythm repeats at every multiple of its stride, so shorter
 * ones are favoured. */
HAR_KERNEL void har_strides_pick(har_strides_t *finder) {
    int16_t ranks[HAR_STRIDES_CANDIDATES];
    int before, peak = har_strides_curve(finder, HAR_SHORTEST_STRIDE - 1);
    int after = har_strides_curve(finder, HAR_SHORTEST_STRIDE), lag;
    har_clear(finder->strides, sizeof finder->strides);
    for (lag = HAR_SHORTEST_STRIDE; lag < HAR_FIRST_LAG + HAR_STRIDES_LAGS - 1; ++lag) {
        before = peak;
        peak = after;
        after = har_strides_curve(finder, lag + 1);
        if (peak > before && peak >= after && peak > 0) {
            /* The top of the parabola through the three. */
            const uint32_t bend = (uint32_t)(2 * peak - before - after);
            const int stride = 16 * lag + har_strides_quotient(8 * (after - before), bend);
            const int rank = peak - 2 * lag;
            int place = HAR_STRIDES_CANDIDATES;
            for (; place && (!finder->strides[place - 1] || ranks[place - 1] < rank); --place) {
                if (place < HAR_STRIDES_CANDIDATES && finder->strides[place - 1]) {
                    finder->strides[place] = finder->strides[place - 1];
                    ranks[place] = ranks[place - 1];
                }
            }
            if (place < HAR_STRIDES_CANDIDATES) {
                finder->strides[place] = (uint16_t)stride;
                ranks[place] = (int16_t)rank;
            }
        }
    }
}

/* Takes a sample. Returns how many of the hop have now come, from 1 to HAR_STRIDES_HOP. */
HAR_INLINE int har_strides_push(har_strides_t *finder, const int16_t *sample) {
    const int phase = finder->head % HAR_STRIDES_HOP + 1;
    har_strides_filter(finder, sample);
    if (phase == HAR_BLOCK_ENDS) {
        har_strides_open(finder);
    }
    if (finder->moving && phase >= HAR_BLOCK_ENDS && phase < HAR_CANDIDATES_KNOWN) {
        har_strides_compare(finder, phase - HAR_BLOCK_ENDS);
    } else if (finder->moving && phase == HAR_CANDIDATES_KNOWN) {
        har_strides_pick(finder);
    }
    return phase;
}

HAR_INLINE void har_strides_features(const har_strides_t *finder, unsigned stride,
                                     int16_t *features) {
    int index, signal;
    for (index = 0; index < HAR_STRIDES_PROBES; ++index) {
        const unsigned probe = har_flash_u8(har_probes + index);
        const int place = (int)har_quotient(stride * (probe & 15), 12) - 16 * HAR_FIRST_LAG;
        for (signal = 0; signal < 2; ++signal) {
            const int8_t *const low = &finder->likeness[probe >> 4][signal][place >> 4];
            *features++ = (int16_t)(low[0] + (((low[1] - low[0]) * (place & 15)) >> 4));
        }
    }
    *features++ = (int16_t)((har_log2(stride) >> 2) - 552);
    *features++ = finder->likeness[HAR_SLOW_AVERAGE][0][0];
    *features++ = finder->likeness[HAR_SLOW_AVERAGE][1][0];
    for (index = 0; index < 5; ++index) {
        *features++ = finder->levels[index];
    }
}

#endif
