/* The counting of har_quantiles.h, which includes this in its place: see har_quick.h. */
#ifndef HAR_QUICK_QUANTILES_H
#define HAR_QUICK_QUANTILES_H

#include "har_histogram.h"
#include "har_quick.h"
#include "har_signal.h"

#if HAR_QUICK

/* Whole words of counts. */
typedef struct {
    har_count_t counts[36] HAR_ALIGNED;
} har_ranks_t;

HAR_KERNEL void har_rank_values(har_ranks_t *ranks, const har_signal_t *signal) {
    const int16_t *values = signal->values, *const stop = values + HAR_WINDOW;
    const har_pair_t floor = har_twice(signal->lowest);
    har_clear_words(ranks, sizeof *ranks / 4);
    do {
        har_pair_t first, second;
        har_next_pairs(&values, &first, &second);
        first = har_pair_subtract(first, floor);
        second = har_pair_subtract(second, floor);
        ++ranks->counts[first >> 5 & 63];
        ++ranks->counts[first >> 21];
        ++ranks->counts[second >> 5 & 63];
        ++ranks->counts[second >> 21];
    } while (values != stop);
}

/* As har_locate, but past four counts at a time where they are bytes. */
HAR_INLINE int har_quick_locate(const har_count_t *counts, unsigned *rank) {
    const har_count_t *count = counts;
    while (sizeof *count == 1) {
        unsigned four;
        __asm__("usad8 %0, %1, %2" : "=r"(four) : "r"(*(const har_word_t *)count), "r"(0));
        if (*rank < four) {
            break;
        }
        *rank -= four;
        count += 4;
    }
    return (int)(count - counts) + har_locate(count, rank);
}

/* A value of the run of 32 up to `top` counts at 1 more than its place in it; any other, at 0. */
HAR_INLINE void har_count_hits(har_count_t *counts, har_pair_t top, har_pair_t pair) {
    const har_pair_t hits = har_pair_excess(har_twice(32), har_pair_subtract(top, pair));
    if (!HAR_LIKELY(!hits)) {
        ++counts[hits & 65535];
        ++counts[hits >> 16];
    }
}

HAR_KERNEL int16_t har_select(const har_signal_t *signal, const har_ranks_t *ranks, unsigned rank) {
    const int16_t *values = signal->values, *const stop = values + HAR_WINDOW;
    const int base = signal->lowest + 32 * har_quick_locate(ranks->counts, &rank);
    const har_pair_t top = har_twice(base + 31);
    har_ranks_t run;
    har_clear_words(&run, sizeof run / 4);
    do {
        har_pair_t first, second;
        har_next_pairs(&values, &first, &second);
        har_count_hits(run.counts, top, first);
        har_count_hits(run.counts, top, second);
        har_next_pairs(&values, &first, &second);
        har_count_hits(run.counts, top, first);
        har_count_hits(run.counts, top, second);
    } while (values != stop);
    run.counts[0] = 0;
    return (int16_t)(base - 1 + har_quick_locate(run.counts, &rank));
}

#endif /* HAR_QUICK */
#endif
