/* Kernels on the spectrum of a signal. Logarithms are in Q8. */
#ifndef HAR_SPECTRUM_H
#define HAR_SPECTRUM_H

#include "har_fft.h"
#include "har_signal.h"
#if HAR_QUICK
#include "har_quick_spectrum.h"
#endif

/* Other lengths are padded with zeros to the next power of two. */
#define HAR_FFT_SIZE                                                                               \
    (HAR_WINDOW > 1024  ? 2048u                                                                    \
     : HAR_WINDOW > 512 ? 1024u                                                                    \
     : HAR_WINDOW > 256 ? 512u                                                                     \
     : HAR_WINDOW > 128 ? 256u                                                                     \
     : HAR_WINDOW > 64  ? 128u                                                                     \
     : HAR_WINDOW > 32  ? 64u                                                                      \
     : HAR_WINDOW > 16  ? 32u                                                                      \
                        : 16u)

#define HAR_TAPER_GAIN_BITS 4

typedef struct {
    const int16_t *bins;
    int16_t exponent;  /* a magnitude times 2^exponent is in counts */
    int16_t log_total; /* of the power of all bins but bin 0 */
} har_spectrum_t;

/* The squares of all bins sum to under 2^30: see har_real_fft. */
HAR_KERNEL int16_t har_log_power(const har_spectrum_t *spectrum, unsigned first, unsigned stop) {
    const int16_t *bins = spectrum->bins + 2 * first;
#if HAR_QUICK
    return har_log2(har_quick_power(bins, stop - first));
#else
    return har_log2((uint32_t)har_dot(bins, bins, 2 * (stop - first)));
#endif
}

HAR_INLINE void har_finish_transform(har_spectrum_t *spectrum, har_signal_t *signal,
                                     const int16_t *twiddles) {
    int16_t *const values = signal->values;
#if HAR_WINDOW & (HAR_WINDOW - 1)
    har_clear(values + HAR_WINDOW, (HAR_FFT_SIZE - HAR_WINDOW) * sizeof *values);
#endif
    spectrum->bins = values;
    spectrum->exponent = (int16_t)(har_real_fft(values, HAR_FFT_SIZE, twiddles) + signal->exponent -
                                   HAR_TAPER_GAIN_BITS);
    spectrum->log_total = har_log_power(spectrum, 1, HAR_FFT_SIZE / 2);
}

/* Overwrites the signal, which needs room for HAR_FFT_SIZE values. `taper` is the first half of a
 * Hann window in Q15; tapered values keep 14 bits. */
HAR_KERNEL void har_transform(har_spectrum_t *spectrum, har_signal_t *signal, const int16_t *taper,
                              const int16_t *twiddles) {
#if HAR_QUICK
    har_quick_taper(signal->values, taper);
#else
    int16_t *low = signal->values, *high = low + HAR_WINDOW;
    do {
        const int32_t weight = har_flash_i16(taper++), early = *low, late = *--high;
        *low++ = (int16_t)((early * weight + 1024) >> (15 - HAR_TAPER_GAIN_BITS));
        *high = (int16_t)((late * weight + 1024) >> (15 - HAR_TAPER_GAIN_BITS));
    } while (low < high);
#endif
    har_finish_transform(spectrum, signal, twiddles);
}

/* The same without the taper. */
HAR_KERNEL void har_transform_plain(har_spectrum_t *spectrum, har_signal_t *signal,
                                    const int16_t *twiddles) {
    unsigned at;
    for (at = 0; at < HAR_WINDOW; ++at) {
        signal->values[at] = (int16_t)(signal->values[at] * (1 << HAR_TAPER_GAIN_BITS));
    }
    har_finish_transform(spectrum, signal, twiddles);
}

/* The share of the power that lies in bins first to stop - 1. */
HAR_KERNEL int16_t har_log_band(const har_spectrum_t *spectrum, unsigned first, unsigned stop) {
    return (int16_t)(har_log_power(spectrum, first, stop) - spectrum->log_total);
}

/* The index of the strongest bin; the lowest of equals. */
HAR_KERNEL int16_t har_log_peak(const har_spectrum_t *spectrum) {
#if HAR_QUICK
    const int16_t *const peak = har_quick_peak(spectrum->bins + 2, spectrum->bins + HAR_FFT_SIZE);
#else
    const int16_t *bin = spectrum->bins + 2, *peak = bin;
    const int16_t *const stop = spectrum->bins + HAR_FFT_SIZE;
    int32_t strongest = 0;
    do {
        const har_pair_t value = har_pair_load(bin);
        const int32_t power = har_pair_dot(value, value, 0);
        if (power > strongest) {
            strongest = power;
            peak = bin;
        }
    } while ((bin += 2) != stop);
#endif
    return har_log2((uint32_t)(peak - spectrum->bins) / 2);
}

HAR_KERNEL int16_t har_log_magnitude(const har_spectrum_t *spectrum, unsigned index) {
    const int level =
        (har_log_power(spectrum, index, index + 1) >> 1) + HAR_OCTAVE * spectrum->exponent;
    return (int16_t)(level < HAR_QUIETEST ? HAR_QUIETEST : level);
}

/* 16 |X| / size, in eighths of a count. Before saturation it is under 2^20, since |X| / size is at
 * most the range of the channel. */
HAR_KERNEL int16_t har_amplitude(const har_spectrum_t *spectrum, unsigned index) {
    const int16_t *const bin = spectrum->bins + 2 * index;
    const int exponent = spectrum->exponent + 5 - har_bit_length(HAR_FFT_SIZE);
    const int32_t size = har_sqrt((uint32_t)har_dot(bin, bin, 2));
    return (int16_t)(size ? har_saturate(har_scale(size, exponent)) : 0);
}

#endif
