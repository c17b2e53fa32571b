/* Kernels on the samples of one signal, or of two. Logarithms and skewnesses are in Q8. */
#ifndef HAR_STATISTICS_H
#define HAR_STATISTICS_H

#include "har_signal.h"

typedef struct {
    int32_t cubes;    /* the sum of cubes / 2^10 */
    uint32_t fourths; /* the sum of (squares / 2^10) squared */
} har_moments_t;

/* Sums over the steps between values. */
typedef struct {
    uint32_t squares;
    int32_t cubes; /* / 2^10 */
    uint16_t crossings;
} har_changes_t;

/* A cube is at most 2^30. Scaled, both sums are at most about the power, 2^29. */
HAR_KERNEL void har_sum_moments(har_moments_t *moments, const har_signal_t *signal) {
#if HAR_QUICK
    uint32_t fourths;
    const int64_t cubes = har_quick_moments(signal->values, &fourths);
#else
    const int16_t *value = signal->values, *const stop = value + HAR_WINDOW;
    int64_t cubes = 0;
    uint32_t fourths = 0;
    do {
        const int32_t square = (int32_t)*value * *value;
        const uint32_t coarse = (uint32_t)(square + 512) >> 10;
        cubes = har_add_product(cubes, square, *value);
        fourths += coarse * coarse;
    } while (++value != stop);
#endif
    moments->cubes = (int32_t)(cubes >> 10);
    moments->fourths = fourths;
}

/* A step is at most 2^10, so 2047 squares, or cubes / 2^10, sum to under 2^31. */
HAR_KERNEL void har_sum_changes(har_changes_t *changes, const har_signal_t *signal) {
#if HAR_QUICK
    uint32_t squares, crossings;
    const int64_t cubes = har_quick_changes(signal->values, &squares, &crossings);
#else
    const int16_t *value = signal->values, *const stop = value + HAR_WINDOW;
    int32_t before = *value++;
    int64_t cubes = 0;
    uint32_t squares = 0, crossings = 0;
    do {
        const int32_t step = *value - before, square = step * step;
        crossings += (uint32_t)(*value ^ before) >> 31;
        squares += (uint32_t)square;
        cubes = har_add_product(cubes, square, step);
        before = *value;
    } while (++value != stop);
#endif
    changes->squares = squares;
    changes->cubes = (int32_t)(cubes >> 10);
    changes->crossings = (uint16_t)crossings;
}

HAR_INLINE int16_t har_mean(const har_signal_t *signal) {
    return signal->mean;
}

HAR_KERNEL int16_t har_log_mean(const har_signal_t *signal) {
    return har_log2(har_size(signal->mean) + 1);
}

HAR_KERNEL int16_t har_log_std(const har_signal_t *signal) {
    const int level =
        ((har_log2(signal->power) - har_log2(HAR_WINDOW)) >> 1) + HAR_OCTAVE * signal->exponent;
    return (int16_t)(level < HAR_QUIETEST ? HAR_QUIETEST : level);
}

/* A skewness is under sqrt(2048), which is 11586 in Q8. */
HAR_KERNEL int16_t har_skew(int32_t cubes, uint32_t squares, uint32_t count) {
    return (int16_t)har_divide(har_fraction(cubes, squares, 14) * 256,
                               (uint32_t)har_root_mean(squares, count));
}

HAR_INLINE int16_t har_skewness(const har_signal_t *signal, const har_moments_t *moments) {
    return har_skew(moments->cubes, signal->power, HAR_WINDOW);
}

HAR_KERNEL int16_t har_log_kurtosis(const har_signal_t *signal, const har_moments_t *moments) {
    const int fourths = har_log2(moments->fourths) + 20 * HAR_OCTAVE + har_log2(HAR_WINDOW);
    return (int16_t)(signal->power ? fourths - 2 * har_log2(signal->power) : 0);
}

/* With the small-sample correction. */
HAR_KERNEL int16_t har_sample_skewness(const har_signal_t *signal, const har_moments_t *moments) {
    const int32_t root = har_sqrt(UINT32_C(256) * HAR_WINDOW * (HAR_WINDOW - 1));
    return (int16_t)har_divide(har_skewness(signal, moments) * root,
                               UINT32_C(16) * (HAR_WINDOW - 2));
}

/* The excess, with the small-sample correction. `ratio` is at most about 2^14, and rms at least
 * 2^7. */
HAR_KERNEL int16_t har_sample_kurtosis(const har_signal_t *signal, const har_moments_t *moments) {
    const uint32_t rms = (uint32_t)har_root_mean(signal->power, HAR_WINDOW);
    const int32_t ratio = har_fraction((int32_t)moments->fourths, signal->power, 14);
    const int32_t plain = har_saturate(har_divide(256 * har_divide(ratio << 14, rms), rms));
    const int32_t part = har_divide((HAR_WINDOW + 1) * (plain - 768) + 1536, HAR_WINDOW - 2);
    return (int16_t)(signal->power
                         ? har_saturate(har_divide(part * (HAR_WINDOW - 1), HAR_WINDOW - 3))
                         : 0);
}

HAR_KERNEL int16_t har_log_mobility(const har_signal_t *signal, const har_changes_t *changes) {
    return (int16_t)((har_log2(changes->squares) - har_log2(signal->power)) >> 1);
}

HAR_INLINE int16_t har_change_skewness(const har_changes_t *changes) {
    return har_skew(changes->cubes, changes->squares, HAR_WINDOW - 1);
}

/* Crossings of the mean per step, in Q10. */
HAR_INLINE int16_t har_crossing_rate(const har_changes_t *changes) {
    return (int16_t)har_divide((int32_t)changes->crossings << 10, HAR_WINDOW - 1);
}

/* Products over the two norms, in Q10. */
HAR_KERNEL int16_t har_normalise(int32_t products, const har_signal_t *first,
                                 const har_signal_t *second) {
    const uint32_t norms = (uint32_t)har_sqrt(first->power) * (uint32_t)har_sqrt(second->power);
    return (int16_t)har_fraction(products, norms, 10);
}

HAR_KERNEL int16_t har_correlation(const har_signal_t *first, const har_signal_t *second) {
    return har_normalise(har_products(first, second, 0), first, second);
}

/* Positive when the first signal's swings come shortly before the second's. */
HAR_KERNEL int16_t har_lead(const har_signal_t *first, const har_signal_t *second) {
    const int32_t ahead = har_products(first, second, 1);
    const int32_t behind = har_products(second, first, 1);
    return har_normalise(ahead - behind, first, second);
}

/* Products of values `lag` apart over the power, in Q10. */
HAR_KERNEL int16_t har_autocorrelation(const har_signal_t *signal, unsigned lag) {
    return (int16_t)har_fraction(har_products(signal, signal, lag), signal->power, 10);
}

#endif
