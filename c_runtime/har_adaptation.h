/* Corrects a classifier's scores by a lesson.
 *
 * A taught class is supported by whatever the classifier said while it was taught. Its support is
 * then divided by the window's squared distance from its taught mean. A window that went to an
 * untaught class stays there. */
#ifndef HAR_ADAPTATION_H
#define HAR_ADAPTATION_H

#include "har_fixed.h"
#include "har_lesson.h"
#include "har_pool.h"

#define HAR_MOST_DEVIATION 1023u
/* A window is familiar if its features deviate from the means by less, in the mean square. */
#define HAR_FAMILIAR UINT32_C(224)
#define HAR_UNTAUGHT (-1)

/* From log2 odds with `bits` fractional bits, which it overwrites; with none, from votes. */
HAR_INLINE void har_shares_of(int32_t *shares, int32_t *scores, int classes, int bits) {
    har_clear(shares, (size_t)classes * sizeof *shares);
    if (bits) {
        har_pool_odds(shares, scores, classes, bits, 1);
    } else {
        har_pool_votes(shares, scores, classes, 1);
    }
}

/* 256 log2 of the squared distance. A deviation times a scale fits 32 bits, and so do 4096 capped
 * squares. */
HAR_KERNEL int32_t har_farness(const uint8_t *sums, bool in_flash, uint32_t windows,
                               const int16_t *features, unsigned count, const uint16_t *scales) {
    uint32_t total = 0;
    do {
        const uint32_t sum = har_read_number(sums, 3, in_flash);
        const int32_t mean = (int32_t)har_quotient(sum + windows / 2, windows) - INT32_C(32768);
        uint32_t deviation = har_size(*features++ - mean) * har_flash_u16(scales++) >> 8;
        deviation = deviation > HAR_MOST_DEVIATION ? HAR_MOST_DEVIATION : deviation;
        total += deviation * deviation + 1;
        sums += 3;
    } while (--count);
    return har_log2(total);
}

/* In 16ths of a share. Shares add up to under 2^9 and a weight is under 2^17, so 16 times their sum
 * fits. */
HAR_INLINE uint32_t har_support(const uint8_t *row, bool in_flash, int label, const int32_t *shares,
                                const int32_t *farness, int classes) {
    uint32_t total = 0, most = 0;
    int other;
    for (other = 0; other < classes; ++other) {
        if (farness[other] != HAR_UNTAUGHT) {
            uint32_t heard = har_read_number(row + 1 + 2 * other, 2, in_flash);
            heard += other == label ? HAR_CERTAIN + 32 * har_read_number(row, 1, in_flash) : 0;
            total += (uint32_t)shares[other] * heard;
            most = heard > most ? heard : most;
        }
    }
    return har_quotient(16 * total, most);
}

/* Leaves scores of the same kind. Returns 1 if the best class was taught, and the window is
 * familiar. `shares` and `farness` are scratch. */
HAR_KERNEL int har_adapt(const har_lesson_t *lesson, int32_t *scores, int classes, int bits,
                         const int16_t *features, unsigned count, const uint16_t *scales,
                         int32_t *shares, int32_t *farness) {
    const bool in_flash = lesson->in_flash;
    int32_t nearest = INT32_C(0x7fffffff), highest;
    int label, best = har_best(scores, classes);
    if (!lesson->block ||
        !har_read_number(lesson->block + har_row_start(best, classes, count), 1, in_flash)) {
        return 0;
    }
    for (label = 0; label < classes; ++label) {
        const uint8_t *const row = lesson->block + har_row_start(label, classes, count);
        const uint32_t windows = har_read_number(row, 1, in_flash);
        farness[label] = HAR_UNTAUGHT;
        if (windows) {
            farness[label] =
                har_farness(row + 1 + 2 * classes, in_flash, windows, features, count, scales);
            nearest = farness[label] < nearest ? farness[label] : nearest;
        }
    }
    har_shares_of(shares, scores, classes, bits);
    for (label = 0; label < classes; ++label) {
        uint32_t support = 16 * (uint32_t)shares[label];
        int32_t distance = farness[label];
        if (distance == HAR_UNTAUGHT) {
            distance = nearest;
        } else {
            support = har_support(lesson->block + har_row_start(label, classes, count), in_flash,
                                  label, shares, farness, classes);
        }
        scores[label] = har_log2(support + 32) - distance;
    }
    best = har_best(scores, classes);
    highest = scores[best];
    if (!bits) {
        har_shares_of(shares, scores, classes, 8);
    }
    for (label = 0; label < classes; ++label) {
        const int32_t below = highest - scores[label];
        scores[label] = bits ? -((below > 4095 ? 4095 : below) << (bits - 8)) : shares[label];
    }
    return farness[best] != HAR_UNTAUGHT &&
           farness[best] < har_log2(count * HAR_FAMILIAR * HAR_FAMILIAR);
}

#endif
