/* The least-squares fit of x[t] = w0 + w1 x[t-1] + ... + wp x[t-p]. This is the one kernel that
 * divides in 64 bits, for which a compiler links its own routine. */
#ifndef HAR_AUTOREGRESSION_H
#define HAR_AUTOREGRESSION_H

#include "har_signal.h"

/* The largest p that is fitted: at most 16. */
#ifdef HAR_STAND_INS
#define HAR_MOST_ORDER 16
#endif

#define HAR_ONE INT32_C(65536)
/* A millionth of the power on the diagonal keeps pure tones solvable. */
#define HAR_RIDGE 1024

/* The intercept in counts, then the weights in Q12. */
typedef struct {
    int16_t coefficients[1 + HAR_MOST_ORDER];
} har_regression_t;

typedef int32_t har_equation_t[HAR_MOST_ORDER + 1];

HAR_INLINE int32_t har_clamp(int64_t value, int32_t most) {
    return value > most ? most : value < -most ? -most : (int32_t)value;
}

/* Gaussian elimination on the upper triangle, which is enough for a symmetric matrix. Entries take
 * 31 bits and weights, in Q16, 19; so products and their sums fit 63. */
HAR_INLINE void har_solve(int32_t *weights, har_equation_t *matrix, int order) {
    int pivot, row, column;
    for (pivot = 0; pivot < order; ++pivot) {
        int32_t *const above = matrix[pivot];
        above[pivot] = above[pivot] < 1 ? 1 : above[pivot];
        for (row = pivot + 1; row < order; ++row) {
            for (column = row; column <= order; ++column) {
                const int64_t part = (int64_t)above[row] * above[column] / above[pivot];
                matrix[row][column] = har_clamp(matrix[row][column] - part, INT32_C(2147483647));
            }
        }
    }
    for (row = order - 1; row >= 0; --row) {
        int64_t rest = (int64_t)matrix[row][order] * HAR_ONE;
        for (column = row + 1; column < order; ++column) {
            rest -= (int64_t)matrix[row][column] * weights[column];
        }
        weights[row] = har_clamp(rest / matrix[row][row], 8 * HAR_ONE);
    }
}

/* The values sum to about 0, so a lagged run of them sums to under 2^15. No covariance passes the
 * power, which is scaled to 30 bits. */
HAR_KERNEL void har_regress(har_regression_t *regression, const har_signal_t *signal, int order) {
    const int16_t *const present = signal->values + order;
    const int count = HAR_WINDOW - order;
    const int32_t gain = INT32_C(1) << (30 - har_bit_length(signal->power));
    /* Row r is for lag r + 1, and column `order` is the right-hand side. */
    har_equation_t matrix[HAR_MOST_ORDER];
    int32_t sums[1 + HAR_MOST_ORDER], weights[HAR_MOST_ORDER], unexplained = HAR_ONE;
    int64_t residue;
    int row, column;
    for (row = 0; row <= order; ++row) {
        sums[row] = 0;
        for (column = 0; column < count; ++column) {
            sums[row] += present[column - row];
        }
    }
    for (row = 0; row < order; ++row) {
        for (column = row; column <= order; ++column) {
            const int lag = column == order ? 0 : column + 1;
            const int32_t products = har_dot(present - row - 1, present - lag, (unsigned)count);
            matrix[row][column] = (products - sums[row + 1] * sums[lag] / count) * gain;
        }
        matrix[row][row] += HAR_RIDGE;
    }
    har_solve(weights, matrix, order);

    residue = (int64_t)sums[0] * HAR_ONE;
    for (row = 0; row < order; ++row) {
        residue -= (int64_t)weights[row] * sums[row + 1];
        unexplained -= weights[row];
        regression->coefficients[row + 1] = (int16_t)har_saturate((weights[row] + 8) >> 4);
    }
    residue = (residue / count * (INT32_C(1) << (signal->exponent + 10))) >> 10;
    residue = (residue + (int64_t)signal->mean * unexplained + HAR_ONE / 2) >> 16;
    regression->coefficients[0] = (int16_t)har_saturate((int32_t)residue);
}

HAR_INLINE int16_t har_autoregression(const har_regression_t *regression, int index) {
    return regression->coefficients[index];
}

#endif
