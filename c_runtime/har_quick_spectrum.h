/* Inner loops for har_spectrum.h: see har_quick.h. */
#ifndef HAR_QUICK_SPECTRUM_H
#define HAR_QUICK_SPECTRUM_H

#include "har_quick.h"

#if HAR_QUICK

/* The sum of the squares of so many pairs, one or more. */
HAR_INLINE uint32_t har_quick_power(const int16_t *values, unsigned pairs) {
    const int16_t *const stop = values + 2 * pairs;
    har_pair_t first = pairs & 1 ? har_next_pair(&values) : 0, second;
    int32_t sum = (int32_t)har_pair_products(first, first);
    while (values != stop) {
        har_next_pairs(&values, &first, &second);
        sum = har_pair_dot(first, first, har_pair_dot(second, second, sum));
    }
    return (uint32_t)sum;
}

/* From both ends, two values at a time. The products keep bits 11 to 26. */
HAR_INLINE void har_quick_taper(int16_t *low, const int16_t *taper) {
    int16_t *high = low + HAR_WINDOW;
    do {
        const har_pair_t weights = har_next_pair(&taper);
        har_pair_t early, late, spare;
        __asm__ __volatile__("ldr %[early], [%[low]]\n\t"
                             "smlatt %[spare], %[early], %[weights], %[half]\n\t"
                             "smlabb %[early], %[early], %[weights], %[half]\n\t"
                             "lsl %[spare], %[spare], #5\n\t"
                             "pkhtb %[early], %[spare], %[early], asr #11\n\t"
                             "str %[early], [%[low]], #4\n\t"
                             "ldr %[late], [%[high], #-4]!\n\t"
                             "smlatb %[spare], %[late], %[weights], %[half]\n\t"
                             "smlabt %[late], %[late], %[weights], %[half]\n\t"
                             "lsl %[spare], %[spare], #5\n\t"
                             "pkhtb %[late], %[spare], %[late], asr #11\n\t"
                             "str %[late], [%[high]]"
                             : [low] "+r"(low), [high] "+r"(high), [early] "=&r"(early),
                               [late] "=&r"(late), [spare] "=&r"(spare)
                             : [weights] "r"(weights), [half] "r"(1024)
                             : "memory");
    } while (low != high);
}

/* The first of the strongest bins from `bin` on. */
HAR_INLINE const int16_t *har_quick_peak(const int16_t *bin, const int16_t *stop) {
    const int16_t *after_peak = bin + 2;
    uint32_t strongest = 0;
    do {
        const har_pair_t value = har_next_pair(&bin), power = har_pair_products(value, value);
        if (!HAR_LIKELY(power <= strongest)) {
            strongest = power;
            after_peak = bin;
            HAR_BARRIER(); /* Keeps this a branch, which is seldom taken. */
        }
    } while (bin != stop);
    return after_peak - 2;
}

#endif /* HAR_QUICK */
#endif
