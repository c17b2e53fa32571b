/* Fixed-point arithmetic that the kernels share. */
#ifndef HAR_FIXED_H
#define HAR_FIXED_H

#include "har_target.h"

#define HAR_FULL_SCALE 32767
#define HAR_OCTAVE 256
/* The lowest level that a logarithm of counts reports: a quarter of a count. */
#define HAR_QUIETEST (-2 * HAR_OCTAVE)

HAR_INLINE uint32_t har_size(int32_t value) {
    return value < 0 ? 0u - (uint32_t)value : (uint32_t)value;
}

#if HAR_QUICK
HAR_INLINE int har_bit_length(uint32_t value) {
    return value ? 32 - __builtin_clz(value) : 0;
}
#else
HAR_KERNEL int har_bit_length(uint32_t value) {
    unsigned pairs;
    if (!value) {
        return 0;
    }
    pairs = har_normalise_pairs(&value);
    return (int)(31 - 2 * pairs + (unsigned)(value >> 31));
}
#endif

/* The nearest quotient, ties away from zero; 0 where the denominator is 0. */
HAR_KERNEL int32_t har_divide(int32_t numerator, uint32_t denominator) {
    int32_t size;
    if (!denominator) {
        return 0;
    }
    size = (int32_t)har_quotient(har_size(numerator) + denominator / 2, denominator);
    return numerator < 0 ? -size : size;
}

/* The nearest value / 2^bits, ties away from zero. */
HAR_INLINE int32_t har_round_shift(int32_t value, unsigned bits) {
    return (value + (INT32_C(1) << (bits - 1)) + (value >> 31)) >> bits;
}

/* The nearest value 2^exponent, ties upwards. The result must fit, and the exponent be over -31. */
HAR_KERNEL int32_t har_scale(int32_t value, int exponent) {
    return exponent >= 0 ? value * (INT32_C(1) << exponent) : ((value >> (-exponent - 1)) + 1) >> 1;
}

/* numerator / denominator with `bits` fractional bits, from the denominator's top 15 bits. The
 * ratio is under 4 and bits <= 14, so the scaled numerator is under 2^31. */
HAR_KERNEL int32_t har_fraction(int32_t numerator, uint32_t denominator, int bits) {
    const int length = har_bit_length(denominator);
    const int dropped = length > 15 ? length - 15 : 0;
    const int32_t size = (int32_t)(har_size(numerator) >> dropped << bits);
    return har_divide(numerator < 0 ? -size : size, denominator >> dropped);
}

/* For i from 32 to 127: sqrt(i 2^25) in the high half, raised by half the sag of the chord to the
 * next entry, and in the low half the rise to that entry. */
static const uint32_t har_roots[96] HAR_FLASH = {
    0x800001fd, 0x81fd01f4, 0x83f101ed, 0x85de01e6, 0x87c401e0, 0x89a401d8, 0x8b7c01d3, 0x8d4f01cd,
    0x8f1c01c7, 0x90e301c2, 0x92a501bc, 0x946101b7, 0x961801b2, 0x97ca01ae, 0x997801a8, 0x9b2001a5,
    0x9cc501a0, 0x9e65019b, 0xa0000198, 0xa1980193, 0xa32b0190, 0xa4bb018c, 0xa6470188, 0xa7cf0185,
    0xa9540182, 0xaad6017d, 0xac53017b, 0xadce0178, 0xaf460174, 0xb0ba0171, 0xb22b016f, 0xb39a016b,
    0xb5050169, 0xb66e0166, 0xb7d40163, 0xb9370160, 0xba97015e, 0xbbf5015c, 0xbd510159, 0xbeaa0156,
    0xc0000154, 0xc1540152, 0xc2a60150, 0xc3f6014d, 0xc543014b, 0xc68e0149, 0xc7d70147, 0xc91e0145,
    0xca630143, 0xcba60141, 0xcce7013e, 0xce25013d, 0xcf62013b, 0xd09d013a, 0xd1d70137, 0xd30e0136,
    0xd4440134, 0xd5780132, 0xd6aa0130, 0xd7da012f, 0xd909012d, 0xda36012c, 0xdb62012a, 0xdc8c0128,
    0xddb40127, 0xdedb0125, 0xe0000124, 0xe1240122, 0xe2460121, 0xe3670120, 0xe487011e, 0xe5a5011c,
    0xe6c1011c, 0xe7dd011a, 0xe8f70118, 0xea0f0118, 0xeb270116, 0xec3d0115, 0xed520113, 0xee650112,
    0xef770111, 0xf0880110, 0xf198010f, 0xf2a7010d, 0xf3b4010d, 0xf4c1010b, 0xf5cc010a, 0xf6d60109,
    0xf7df0108, 0xf8e70107, 0xf9ee0105, 0xfaf30105, 0xfbf80104, 0xfcfc0102, 0xfdfe0102, 0xff0000ff};

#if HAR_QUICK
/* The steps of har_take_roots below, for one square. Compilers take a quarter more. */
HAR_INLINE uint32_t har_root(uint32_t square) {
    uint32_t root, zeros, part, spare;
    if (!HAR_LIKELY(square - 1 < (uint32_t)(HAR_FULL_SCALE - 1) << 15)) {
        return square ? HAR_FULL_SCALE : 0u;
    }
    __asm__("clz %[zeros], %[square]\n\t"
            "bic %[zeros], %[zeros], #1\n\t"
            "lsl %[part], %[square], %[zeros]\n\t"
            "lsr %[root], %[part], #25\n\t"
            "ldr %[root], [%[table], %[root], lsl #2]\n\t"
            "ubfx %[part], %[part], #9, #16\n\t"
            "uxth %[spare], %[root]\n\t"
            "mla %[root], %[spare], %[part], %[root]\n\t"
            "add %[zeros], %[sixteen], %[zeros], lsr #1\n\t"
            "lsr %[root], %[root], %[zeros]\n\t"
            "mla %[spare], %[root], %[root], %[root]\n\t"
            "sub %[spare], %[spare], %[square]\n\t"
            "add %[root], %[root], %[spare], lsr #31"
            : [root] "=&r"(root), [zeros] "=&r"(zeros), [part] "=&r"(part), [spare] "=&r"(spare)
            : [square] "r"(square), [table] "r"((uintptr_t)har_roots - 4 * 32), [sixteen] "r"(16));
    return root;
}

HAR_KERNEL int16_t har_sqrt(uint32_t value) {
    return (int16_t)har_root(value);
}
#else
#ifndef HAR_DESKTOP
/* The nearest square roots, at most 32767, of one or more squares. Interpolation gives each root or
 * one less, without a division; the remainder tells which. */
HAR_KERNEL void har_take_roots(int16_t *roots, const uint32_t *squares, const uint32_t *stop) {
    do {
        const uint32_t square = *squares++;
        uint32_t root = square;
        if (HAR_LIKELY(square - 1 < (uint32_t)(HAR_FULL_SCALE - 1) << 15)) {
            const unsigned pairs = har_normalise_pairs(&root);
            const uint32_t entry = har_flash_u32(har_roots + ((size_t)(root >> 25) - 32));
            root = (entry + (entry & 65535) * (root << 7 >> 16)) >> 16 >> pairs;
            root += (root * root + root - square) >> 31;
        } else if (square) {
            root = HAR_FULL_SCALE;
        }
        *roots++ = (int16_t)root;
    } while (squares != stop);
}
#endif

HAR_KERNEL int16_t har_sqrt(uint32_t value) {
    int16_t root;
    har_take_roots(&root, &value, &value + 1);
    return root;
}
#endif

/* 256 log2(value) within 1, by a cubic in the mantissa. 0 counts as 1. */
HAR_KERNEL int16_t har_log2(uint32_t value) {
    const int exponent = har_bit_length(value | 1) - 1;
    const uint32_t mantissa = (value << (31 - exponent) >> 16) & 32767;
    const uint32_t bow = (mantissa * (32768 - mantissa)) >> 15;
    const uint32_t bend = 13856 - ((5217 * mantissa) >> 15);
    return (int16_t)(HAR_OCTAVE * exponent + (int)((mantissa + ((bow * bend) >> 15) + 64) >> 7));
}

#endif
