/* Order statistics by counting: the top five bits of a value first, then the low five. The time
 * does not depend on the order of the values, and they stay in place. */
#ifndef HAR_QUANTILES_H
#define HAR_QUANTILES_H

#include "har_histogram.h"
#include "har_signal.h"

#if HAR_QUICK
#include "har_quick_quantiles.h"
#else
/* How many values lie in each run of 32 above the lowest. */
typedef struct {
    har_count_t counts[33];
} har_ranks_t;

HAR_KERNEL void har_rank_values(har_ranks_t *ranks, const har_signal_t *signal) {
    const int16_t *value = signal->values, *const stop = value + HAR_WINDOW;
    const int lowest = signal->lowest;
    har_clear(ranks->counts, sizeof ranks->counts);
    do {
        ++ranks->counts[(*value - lowest) >> 5];
    } while (++value != stop);
}

HAR_KERNEL int16_t har_select(const har_signal_t *signal, const har_ranks_t *ranks, unsigned rank) {
    const int16_t *value = signal->values, *const stop = value + HAR_WINDOW;
    const int base = signal->lowest + 32 * har_locate(ranks->counts, &rank);
    har_count_t counts[32];
    har_clear(counts, sizeof counts);
    do {
        const unsigned above = (unsigned)(*value - base);
        if (above < 32) {
            ++counts[above];
        }
    } while (++value != stop);
    return (int16_t)(base + har_locate(counts, &rank));
}
#endif

/* In standard deviations, Q8: no value lies more than sqrt(2048) of them from the mean. */
HAR_KERNEL int16_t har_deviations(const har_signal_t *signal, int32_t value) {
    return (int16_t)har_divide(value * 4096, (uint32_t)har_root_mean(signal->power, HAR_WINDOW));
}

/* The value of nearest rank. Inlining leaves the division to the compiler. */
HAR_INLINE int16_t har_select_percent(const har_signal_t *signal, const har_ranks_t *ranks,
                                      uint32_t percent) {
    return har_select(signal, ranks, (unsigned)((percent * (HAR_WINDOW - 1) + 50) / 100));
}

HAR_INLINE int16_t har_quantile(const har_signal_t *signal, const har_ranks_t *ranks,
                                uint32_t percent) {
    return har_deviations(signal, har_select_percent(signal, ranks, percent));
}

HAR_INLINE int16_t har_lowest(const har_signal_t *signal) {
    return har_deviations(signal, signal->lowest);
}

HAR_INLINE int16_t har_highest(const har_signal_t *signal) {
    return har_deviations(signal, signal->highest);
}

#endif
