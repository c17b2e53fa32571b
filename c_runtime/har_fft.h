/* The real FFT in 16 bits, in place, for sizes from 16 to 2048.
 *
 * The input is scaled until its Euclidean norm nearly fills 15 bits, and every stage keeps that
 * norm. So no value can overflow, and the signal-to-noise ratio is the same for any signal at any
 * level: about 61 dB at 256 points, and 3 dB less for each doubling.
 *
 * `twiddles` holds cosine and sine in Q15, over three quarters of a turn in `size` steps. */
#ifndef HAR_FFT_H
#define HAR_FFT_H

#include "har_pair.h"
#if HAR_QUICK
#include "har_quick.h"
#endif

/* 3% under 2^15 in norm, which leaves room for the rounding errors of 2048 points. */
#define HAR_ENERGY_LIMIT (UINT32_C(15) << 26)

/* Whether the stages of radix 4 need one of radix 2 before them: size is a power of 4. */
#define HAR_FFT_ODD(size) (((size) & 0x555u) != 0)

/* The largest shift, at most 14, that keeps the norm in bounds through every stage. */
HAR_INLINE int har_fft_shift(const int16_t *values, unsigned size) {
    const int16_t *const stop = values + size;
    uint64_t wide = 0;
    uint32_t energy;
    int shift = 0;
#if HAR_QUICK
    do {
        har_pair_t first, second;
        har_next_pairs(&values, &first, &second);
        wide = har_pair_add_energy(first, har_pair_add_energy(second, wide));
    } while (values != stop);
#else
    do {
        wide = har_pair_add_energy(har_pair_load(values), wide);
        wide = har_pair_add_energy(har_pair_load(values + 2), wide);
    } while ((values += 4) != stop);
#endif
    if (HAR_FFT_ODD(size)) {
        wide += wide; /* The stage of radix 2 doubles the energy. */
    }
    for (; wide > HAR_ENERGY_LIMIT; wide = (wide + 3) >> 2) {
        --shift;
    }
    for (energy = (uint32_t)wide; shift < 14 && energy <= HAR_ENERGY_LIMIT / 4; energy <<= 2) {
        ++shift;
    }
    return shift;
}

/* A scaled value is at most the norm, so with 16 fractional bits it fits. */
HAR_INLINE har_pair_t har_fft_scaled(const int16_t *values, int32_t gain) {
    return har_pair_narrow(values[0] * gain + 32768, values[1] * gain + 32768, 16);
}

/* Even and odd samples are the two parts of a complex sequence; this scales it and puts it in
 * bit-reversed order. */
HAR_INLINE void har_fft_reorder(int16_t *values, unsigned size, int32_t gain) {
    unsigned index = 0, reversed = 0;
    do {
        if (index <= reversed) {
            const har_pair_t first = har_fft_scaled(values + index, gain);
            har_pair_store(values + index, har_fft_scaled(values + reversed, gain));
            har_pair_store(values + reversed, first);
        }
        index += 2;
        reversed = har_next_reversed(index, reversed, size);
    } while (index != size);
}

HAR_INLINE void har_fft_radix_2(int16_t *values, unsigned size) {
    const int16_t *const stop = values + size;
    do {
        const har_pair_t a = har_pair_load(values), b = har_pair_load(values + 2);
        har_pair_store(values, har_pair_add(a, b));
        har_pair_store(values + 2, har_pair_subtract(a, b));
    } while ((values += 4) != stop);
}

/* Multiplies by cos - i sin and drops `bits` bits: 15 for a gain of 1, 16 for 1/2. Both factors are
 * under 2^15 in modulus, so the sums are under 2^30. */
HAR_INLINE har_pair_t har_rotate(har_pair_t point, har_pair_t twiddle, unsigned bits) {
    const int32_t half = INT32_C(1) << (bits - 1);
    return har_pair_narrow(har_pair_dot(twiddle, point, half), har_pair_cross(twiddle, point, half),
                           bits);
}

/* Joins transforms of `quarter` values, four at a time. Halving the inputs keeps the norm. */
HAR_KERNEL void har_fft_radix_4(int16_t *values, unsigned size, unsigned quarter,
                                const int16_t *twiddles) {
    const unsigned step = (unsigned)har_quotient(size, quarter);
    unsigned first = 0, angle = 0;
    do {
        const har_pair_t turn_1 = har_pair_load_flash(twiddles + angle);
        const har_pair_t turn_2 = har_pair_load_flash(twiddles + 2 * angle);
        const har_pair_t turn_3 = har_pair_load_flash(twiddles + 3 * angle);
        int16_t *low = values + first;
        const int16_t *const last = low + size - 2 * quarter;
        for (;;) {
            int16_t *const high = low + 2 * quarter;
            const har_pair_t a = har_pair_half(har_pair_load(low));
            const har_pair_t b = har_rotate(har_pair_load(low + quarter), turn_2, 16);
            const har_pair_t c = har_rotate(har_pair_load(high), turn_1, 16);
            const har_pair_t d = har_rotate(har_pair_load(high + quarter), turn_3, 16);
            const har_pair_t ab_sum = har_pair_add(a, b), ab_difference = har_pair_subtract(a, b);
            const har_pair_t cd_sum = har_pair_add(c, d), cd_difference = har_pair_subtract(c, d);
            har_pair_store(low, har_pair_add(ab_sum, cd_sum));
            har_pair_store(high, har_pair_subtract(ab_sum, cd_sum));
            har_pair_store(low + quarter, har_pair_subtract_i(ab_difference, cd_difference));
            har_pair_store(high + quarter, har_pair_add_i(ab_difference, cd_difference));
            if (high == last) {
                break;
            }
            low = high + 2 * quarter;
        }
        angle += step;
    } while ((first += 2) != quarter);
}

/* From the transform of the complex sequence to that of the real one. */
HAR_INLINE void har_fft_split(int16_t *values, unsigned size, const int16_t *twiddles) {
    int16_t *low = values, *high = values + size;
    const int32_t real = values[0], imaginary = values[1];
    values[0] = (int16_t)((real + imaginary) >> 1);
    values[1] = (int16_t)((real - imaginary) >> 1);
    twiddles += size / 2;
    do {
        const har_pair_t a = har_pair_load(low += 2), b = har_pair_load(high -= 2);
        const har_pair_t sum = har_pair_half_sum(a, b), difference = har_pair_half_difference(a, b);
        const har_pair_t even = har_pair_mix(sum, difference);
        const har_pair_t odd =
            har_rotate(har_pair_mix(difference, sum), har_pair_load_flash(twiddles += 2), 15);
        har_pair_store(low, har_pair_add(even, odd));
        har_pair_store(high,
                       har_pair_mix(har_pair_subtract(even, odd), har_pair_subtract(odd, even)));
    } while (low != high);
}

/* Leaves real and imaginary parts of bins 0 to size / 2 - 1, and returns the exponent: a bin is its
 * value times 2^exponent. Bin 0 holds X[0] / 2 and X[size / 2] / 2. The squares sum to under 2^30.
 */
HAR_KERNEL int har_real_fft(int16_t *values, unsigned size, const int16_t *twiddles) {
    int exponent = -har_fft_shift(values, size);
    unsigned quarter = 2;
    har_fft_reorder(values, size, INT32_C(1) << (16 - exponent));
    if (HAR_FFT_ODD(size)) {
        har_fft_radix_2(values, size);
        quarter = 4;
    }
    for (; quarter != size; quarter *= 4) {
        har_fft_radix_4(values, size, quarter, twiddles);
        ++exponent;
    }
    har_fft_split(values, size, twiddles);
    return exponent;
}

#endif
