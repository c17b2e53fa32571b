/* Finds the movement that repeats in some points, and counts it. The search goes in steps of at
 * most one comparison, so that an interrupt can do a few at a time.
 *
 * The scan compares each stretch with the next, for every period, and keeps the best few periods.
 * Each later pass slides one template along the points: first those candidates; then the winner,
 * cut at other places; and last the best of all, to count its matches. */
#ifndef HAR_RHYTHM_H
#define HAR_RHYTHM_H

#include "har_reps_state.h"
#include "har_target.h"

#define HAR_SHORTEST_PERIOD 5
#define HAR_LONGEST_PERIOD 104
#define HAR_DETAIL 24 /* a comparison takes at most so many points of each stretch */
#define HAR_CUTS 8
#define HAR_LEAST_REPS 3

/* Likenesses are in Q8. */
#define HAR_WORTH_STRETCHING 77
#define HAR_LEAST_MATCH 90
#define HAR_LEAST_USUAL 148
#define HAR_DOUBT 90        /* added to that, divided by the number of matches */
#define HAR_END_MARGIN 64   /* below the usual, for a match with one neighbour */
#define HAR_ALONE_MARGIN 32 /* and with none */

#define HAR_FIRST_CUT_PASS (1 + HAR_RHYTHM_CANDIDATES)
#define HAR_COUNTING_PASS (HAR_FIRST_CUT_PASS + HAR_CUTS)
#define HAR_SEARCH_DONE (HAR_COUNTING_PASS + 1)

HAR_INLINE void har_add_values(int our, int their, int *ours, int *theirs, int32_t *products,
                               int32_t *squares) {
    *ours += our;
    *theirs += their;
    *products += our * their;
    *squares += our * our + their * their;
}

/* How like the template the `span` points from `at` are: twice their covariance, over their
 * variances, their difference in posture and a floor for noise. It is 0 to 256.
 *
 * With 24 points of 7 bits, a sum takes 12 bits, and the divisor under 28. */
HAR_KERNEL int16_t har_likeness(const int8_t *points, int length, int start, int period, int at,
                                int span) {
    const int stride = 1 + period / HAR_DETAIL;
    const int32_t taken = (period + stride - 1) / stride;
    const int32_t pace = (int32_t)((unsigned)span * 256u / (unsigned)period) * stride;
    const int8_t *our = points + 3 * start;
    int32_t place = (int32_t)at * 256 + 128, products = 0, squares = 0, posture = 0, divisor;
    int ours[3], theirs[3], offset, axis;
    ours[0] = ours[1] = ours[2] = theirs[0] = theirs[1] = theirs[2] = 0;
    for (offset = 0; offset < 3 * period; offset += 3 * stride, place += pace) {
        const int other = place < 0 ? 0 : (int)(place >> 8);
        const int8_t *their = points + 3 * (other < length ? other : length - 1);
        har_add_values(our[offset], their[0], &ours[0], &theirs[0], &products, &squares);
        har_add_values(our[offset + 1], their[1], &ours[1], &theirs[1], &products, &squares);
        har_add_values(our[offset + 2], their[2], &ours[2], &theirs[2], &products, &squares);
    }
    products *= taken;
    squares *= taken;
    for (axis = 0; axis < 3; ++axis) {
        const int32_t our_sum = ours[axis], their_sum = theirs[axis];
        products -= our_sum * their_sum;
        squares -= our_sum * our_sum + their_sum * their_sum;
        posture += (our_sum - their_sum) * (our_sum - their_sum);
    }
    if (products <= 0) {
        return 0;
    }
    divisor = squares + posture - (posture >> 2) + 4 * taken * taken;
    if (divisor >> 22) {
        products >>= 6;
        divisor >>= 6;
    }
    return (int16_t)har_quotient((uint32_t)products << 9, (uint32_t)divisor);
}

/* Twice a period repeats as well as the period does, so the shorter gets about a tenth more. */
HAR_INLINE uint32_t har_favour_short(uint32_t score, int period) {
    return har_quotient(score * (uint32_t)(period + 16), (uint32_t)(period + 8));
}

HAR_INLINE uint32_t har_squared_likeness(int16_t likeness) {
    return (uint32_t)likeness * (uint32_t)likeness >> 8;
}

/* Field by field, because a compiler may call memcpy to copy a structure. */
HAR_KERNEL void har_set_template(har_template_t *to, const har_template_t *from) {
    to->score = from->score;
    to->start = from->start;
    to->period = from->period;
}

/* Only repetitions, or parts of them, between `from` and `to` are counted. */
HAR_KERNEL void har_rhythm_start(har_rhythm_t *search, int length, int from, int to) {
    har_clear(search, sizeof *search);
    search->length = (int16_t)length;
    search->from = (int16_t)from;
    search->to = (int16_t)to;
    search->current.period = HAR_SHORTEST_PERIOD;
}

/* Goes on to the next pass that has a template. */
HAR_KERNEL void har_next_pass(har_rhythm_t *search) {
    har_template_t *current = &search->current;
    int stride;
    do {
        const int pass = ++search->pass;
        if (pass < HAR_FIRST_CUT_PASS) {
            har_set_template(current, &search->candidates[pass - 1]);
        } else if (pass < HAR_COUNTING_PASS) {
            if (pass == HAR_FIRST_CUT_PASS) {
                har_set_template(&search->candidates[0], &search->best);
            }
            har_set_template(current, &search->candidates[0]);
            current->start = (int16_t)(current->start - current->period +
                                       (pass - HAR_FIRST_CUT_PASS) * current->period / 4);
        } else if (pass == HAR_COUNTING_PASS && search->sure) {
            har_set_template(current, &search->best);
        } else {
            search->pass = HAR_SEARCH_DONE;
            return;
        }
    } while (!current->score || current->start < 0 ||
             current->start + current->period > search->length);
    /* The places include the template's own, and overhang each end by a quarter of a period. */
    stride = 1 + current->period / HAR_DETAIL;
    search->at =
        (int16_t)(current->start - (current->start + current->period / 4) / stride * stride);
    current->score = 0;
    search->likeness_sum = 0;
    search->matches = search->held.likeness = 0;
    search->linked = false;
}

HAR_INLINE void har_add_candidate(har_template_t *candidates, const har_template_t *candidate) {
    int place;
    for (place = HAR_RHYTHM_CANDIDATES - 1;
         place >= 0 && candidate->score > candidates[place].score; --place) {
        if (place + 1 < HAR_RHYTHM_CANDIDATES) {
            har_set_template(&candidates[place + 1], &candidates[place]);
        }
        har_set_template(&candidates[place], candidate);
    }
}

/* A period's template is the stretch that is most like both its neighbours. A candidate is a period
 * that scores more than those beside it. */
HAR_INLINE void har_scan_step(har_rhythm_t *search, const int8_t *points) {
    har_template_t *current = &search->current;
    const int period = current->period, stride = (period + 1) / 2, at = search->at;
    if (period <= HAR_LONGEST_PERIOD && at + 2 * period <= search->length) {
        const int16_t likeness =
            har_likeness(points, search->length, at, period, at + period, period);
        current->score += har_squared_likeness(likeness) * (uint32_t)stride;
        if (likeness + search->recent[1] > search->surest) {
            search->surest = (int16_t)(likeness + search->recent[1]);
            current->start = (int16_t)at;
        }
        search->recent[1] = search->recent[0];
        search->recent[0] = likeness;
        search->at = (int16_t)(at + stride);
        return;
    }
    current->score = har_favour_short(current->score, period);
    if (search->rising && current->score <= search->best.score) {
        har_add_candidate(search->candidates, &search->best);
    }
    search->rising = current->score > search->best.score;
    har_set_template(&search->best, current);
    if (!at) { /* This period is too long. It scored 0, so any template will better `best`. */
        har_next_pass(search);
        return;
    }
    current->score = 0;
    current->period = (int16_t)(period + 1 + period / 16);
    search->at = search->surest = search->recent[0] = search->recent[1] = 0;
}

/* Scores or counts the held match. It lasts `span` points; `linked` if another then follows. */
HAR_KERNEL void har_judge_match(har_rhythm_t *search, int span, bool linked) {
    const int at = search->held.at, period = search->current.period;
    const int16_t likeness = search->held.likeness;
    const int neighbours = search->linked + linked;
    search->linked = linked;
    if (search->pass == HAR_COUNTING_PASS) {
        const int margin = neighbours ? HAR_END_MARGIN : HAR_ALONE_MARGIN;
        if (neighbours == 2 || likeness > search->usual - margin) {
            const int first = at > search->from ? at : search->from;
            const int last = at + span < search->to ? at + span : search->to;
            ++search->matches;
            if (last > first) {
                search->counted += har_quotient((uint32_t)(last - first) << 8, (uint32_t)span);
            }
        }
    } else if (at != search->current.start) {
        const int covered = span <= period ? span : period + 1;
        search->current.score +=
            har_squared_likeness(likeness) * (uint32_t)(neighbours ? 2 * covered : covered);
        search->likeness_sum = (uint16_t)(search->likeness_sum + (uint16_t)likeness);
        ++search->matches;
    }
}

HAR_INLINE void har_finish_pass(har_rhythm_t *search) {
    har_template_t *current = &search->current;
    if (search->held.likeness) {
        har_judge_match(search, current->period, false);
    }
    current->score = har_favour_short(current->score, current->period);
    if (search->pass == HAR_COUNTING_PASS) {
        if (search->matches < HAR_LEAST_REPS) {
            search->counted = 0;
        }
    } else if (current->score > search->best.score) {
        har_set_template(&search->best, current);
        search->usual = (int16_t)(search->likeness_sum / (unsigned)search->matches);
        search->sure = search->usual >= HAR_LEAST_USUAL + HAR_DOUBT / search->matches;
    }
    har_next_pass(search);
}

/* A match is a peak of likeness that nothing betters within two thirds of a period. A place that
 * is at all alike takes two more steps, for a repetition that is a quarter slower or faster. */
HAR_INLINE void har_match_step(har_rhythm_t *search, const int8_t *points) {
    const int period = search->current.period, at = search->at, eighth = (period + 4) / 8;
    const int extra = search->stretch == 2 ? -eighth : search->stretch * eighth;
    const bool ended = at + period - period / 4 > search->length;
    int16_t likeness;
    if (search->peak.likeness && (ended || 3 * (at - search->peak.at) >= 2 * period)) {
        if (search->held.likeness) {
            const int gap = search->peak.at - search->held.at;
            const bool linked = 3 * gap <= 4 * period;
            har_judge_match(search, linked ? gap : period, linked);
        }
        search->held.at = search->peak.at;
        search->held.likeness = search->peak.likeness;
        search->peak.likeness = 0;
    }
    if (ended) {
        har_finish_pass(search);
        return;
    }
    likeness = har_likeness(points, search->length, search->current.start, period, at - extra,
                            period + 2 * extra);
    if (likeness >= HAR_LEAST_MATCH && likeness > search->peak.likeness) {
        search->peak.at = (int16_t)at;
        search->peak.likeness = likeness;
    }
    if ((!search->stretch && likeness < HAR_WORTH_STRETCHING) || ++search->stretch == 3) {
        search->stretch = 0;
        search->at = (int16_t)(at + 1 + period / HAR_DETAIL);
    }
}

/* Returns false once the search is done, and `counted` is its result. */
HAR_KERNEL bool har_rhythm_step(har_rhythm_t *search, const int8_t *points) {
    if (search->pass == HAR_SEARCH_DONE) {
        return false;
    }
    if (search->pass) {
        har_match_step(search, points);
    } else {
        har_scan_step(search, points);
    }
    return true;
}

#endif
