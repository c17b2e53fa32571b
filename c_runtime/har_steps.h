/* Steps: a small network judges each candidate stride, and a bout adds up the cadence.
 *
 * Evidence for a bout grows at each hop that has a good stride, and shrinks at any other. Steps
 * wait until it is enough, and are dropped if it runs out first. */
#ifndef HAR_STEPS_H
#define HAR_STEPS_H

#include "har_strides.h"

/* With DSP instructions, a unit takes half the instructions unrolled. */
#if HAR_PAIR_IN_WORD && (defined(__clang__) || __GNUC__ >= 8)
#define HAR_UNROLL_UNIT _Pragma("GCC unroll 14")
#else
#define HAR_UNROLL_UNIT
#endif

/* Each over the stride gives: the steps of a hop in 256ths, and the steps of a minute. */
#define HAR_STEPS_A_HOP UINT32_C(131072)
#define HAR_STEPS_A_MINUTE UINT32_C(48000)
#define HAR_MOST_WAITING 16384u

/* Scores and evidence are log odds, in sixteenths. All these are from 0 to 4095. */
typedef struct {
    int doubt;  /* taken from every score */
    int steady; /* added for a stride that is near the bout's, and taken for any other */
    int most_gain, most_loss; /* of evidence, in one hop */
    int enough, most_evidence;
    int lead; /* the steps that it takes to see a first stride, in 256ths */
} har_bout_rule_t;

/* Features are Q6 and at most 2^7 in size, and weights Q8 and under 2^11. So a unit is under
 * 29 * 2^10 in Q6, and the sum over 32 of them under 2^31 in Q14. */
HAR_KERNEL int32_t har_steps_score(const har_strides_t *finder, unsigned stride,
                                   const int16_t *network, int units) {
    int16_t features[HAR_STRIDES_FEATURES];
    int32_t score = INT32_C(64) * har_flash_i16(network++);
    har_strides_features(finder, stride, features);
    for (; units; --units, network += HAR_STRIDES_FEATURES + 2) {
        int32_t sum = INT32_C(64) * har_flash_i16(network);
        int index;
        HAR_UNROLL_UNIT
        for (index = 0; index < HAR_STRIDES_FEATURES; index += 2) {
            const har_pair_t weights = har_pair_load_flash(network + 1 + index);
            sum = har_pair_dot(har_pair_load(features + index), weights, sum);
        }
        if (sum > 0) {
            score += (sum >> 8) * har_flash_i16(network + 1 + HAR_STRIDES_FEATURES);
        }
    }
    return score >> 10;
}

HAR_INLINE void har_steps_consider(har_steps_t *steps, const har_bout_rule_t *rule, unsigned stride,
                                   int32_t score) {
    score -= rule->doubt;
    if (steps->evidence) {
        const bool is_near = har_size((int32_t)stride - steps->stride) <= steps->stride / 8u;
        score += is_near ? rule->steady : -rule->steady;
    }
    if (score > steps->best_score) {
        steps->best_score = score;
        steps->best_stride = (uint16_t)stride;
    }
}

/* Ends a hop. */
HAR_INLINE void har_steps_conclude(har_steps_t *steps, const har_bout_rule_t *rule) {
    const int best = steps->best_score < rule->most_gain ? (int)steps->best_score : rule->most_gain;
    const int evidence = steps->evidence + best;
    unsigned waiting = steps->evidence ? steps->waiting : (unsigned)rule->lead;
    steps->evidence = (int16_t)(evidence < rule->most_evidence ? evidence : rule->most_evidence);
    if (steps->evidence <= 0 || !steps->finder.strides[0]) {
        steps->evidence = 0;
        steps->cadence = 0;
        return;
    }
    if (best > 0) {
        steps->stride = steps->best_stride;
    }
    waiting += (unsigned)har_quotient(HAR_STEPS_A_HOP, steps->stride);
    waiting = waiting < HAR_MOST_WAITING ? waiting : HAR_MOST_WAITING;
    if (best > 0 && steps->evidence >= rule->enough) {
        waiting += steps->part;
        steps->count = steps->count + (waiting >> 8);
        steps->part = (uint8_t)waiting;
        steps->cadence =
            (uint16_t)har_quotient(HAR_STEPS_A_MINUTE + steps->stride / 2u, steps->stride);
        waiting = 0;
    }
    steps->waiting = (uint16_t)waiting;
}

/* Takes a sample, and judges at most one candidate. Returns true at the end of a hop. */
HAR_INLINE bool har_steps_push(har_steps_t *steps, const int16_t *sample, const int16_t *network,
                               int units, const har_bout_rule_t *rule) {
    const int phase = har_strides_push(&steps->finder, sample);
    unsigned stride;
    if (phase < HAR_CANDIDATES_KNOWN) {
        steps->best_score = -rule->most_loss;
        return false;
    }
    stride = steps->finder.strides[phase - HAR_CANDIDATES_KNOWN];
    if (stride) {
        const int32_t score = har_steps_score(&steps->finder, stride, network, units);
        har_steps_consider(steps, rule, stride, score);
    }
    if (phase < HAR_STRIDES_HOP) {
        return false;
    }
    har_steps_conclude(steps, rule);
    return true;
}

/* An 8-bit core reads these a byte at a time, and an interrupt may come between two bytes. */
HAR_INLINE uint32_t har_steps_count(const har_steps_t *steps) {
    uint32_t count;
    do {
        count = steps->count;
    } while (count != steps->count);
    return count;
}

HAR_INLINE uint16_t har_steps_cadence(const har_steps_t *steps) {
    uint16_t cadence;
    do {
        cadence = steps->cadence;
    } while (cadence != steps->cadence);
    return cadence;
}

#endif
