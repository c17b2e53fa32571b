/* Kernels on how a signal follows from its past. Logarithms are in Q8. */
#ifndef HAR_DYNAMICS_H
#define HAR_DYNAMICS_H

#include "har_statistics.h"

/* The strongest autocorrelation, and its lag; both 0 if there is no positive one. */
typedef struct {
    int32_t products;
    int16_t lag;
} har_echo_t;

/* Over lags up to half the window, after the first at which the products are not positive. */
#if HAR_QUICK
HAR_KERNEL void har_find_echo(har_echo_t *echo, const har_signal_t *signal) {
    int32_t sums[8], best = INT32_MAX; /* None is eligible yet. */
    unsigned lag = 0, best_lag = 0;
    do {
        const int32_t *products = sums;
        har_four_echoes(sums, signal->values, lag + 1);
        har_four_echoes(sums + 1, signal->values, lag + 2);
        do {
            ++lag;
            if (*products > best) {
                best = *products;
                best_lag = lag;
            } else if (best == INT32_MAX && *products <= 0) {
                best = 0;
            }
        } while (++products != sums + 8 && (HAR_WINDOW % 16 == 0 || lag != HAR_WINDOW / 2));
    } while (lag != HAR_WINDOW / 2);
    echo->products = best_lag ? best : 0;
    echo->lag = (int16_t)best_lag;
}
#else
HAR_KERNEL void har_find_echo(har_echo_t *echo, const har_signal_t *signal) {
    bool eligible = false;
    unsigned lag;
    echo->products = echo->lag = 0;
    for (lag = 1; lag <= HAR_WINDOW / 2; ++lag) {
        const int32_t products = har_dot(signal->values, signal->values + lag, HAR_WINDOW - lag);
        eligible = eligible || products <= 0;
        if (eligible && products > echo->products) {
            echo->products = products;
            echo->lag = (int16_t)lag;
        }
    }
}
#endif

/* In Q10. */
HAR_INLINE int16_t har_autocorrelation_peak(const har_signal_t *signal, const har_echo_t *echo) {
    return (int16_t)har_fraction(echo->products, signal->power, 10);
}

/* In samples. */
HAR_INLINE int16_t har_autocorrelation_period(const har_echo_t *echo) {
    return echo->lag;
}

/* In Q12. */
HAR_INLINE int16_t har_durbin_watson(const har_signal_t *signal, const har_changes_t *changes) {
    return (int16_t)har_fraction((int32_t)changes->squares, signal->power, 12);
}

/* The mean square of the steps, in counts. */
HAR_KERNEL int16_t har_log_change_power(const har_signal_t *signal, const har_changes_t *changes) {
    const int level =
        har_log2(changes->squares) - har_log2(HAR_WINDOW - 1) + 2 * HAR_OCTAVE * signal->exponent;
    return (int16_t)(level < 2 * HAR_QUIETEST ? 2 * HAR_QUIETEST : level);
}

/* Hjorth's. A second difference is at most 2^11, so a quarter of 2046 squares is under 2^31. */
HAR_KERNEL int16_t har_log_complexity(const har_signal_t *signal, const har_changes_t *changes) {
    const int16_t *const values = signal->values;
    int64_t squares = 0;
    unsigned at;
    int level;
    for (at = 2; at < HAR_WINDOW; ++at) {
        const int32_t bend = values[at] - 2 * values[at - 1] + values[at - 2];
        squares = har_add_product(squares, bend, bend);
    }
    level = har_log2((uint32_t)(squares >> 2)) + 2 * HAR_OCTAVE + har_log2(signal->power);
    return (int16_t)(signal->power ? (level >> 1) - har_log2(changes->squares) : 0);
}

#endif
