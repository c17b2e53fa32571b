/* What the quick kernels share. They are for Cortex-M4, M7 and M33, where they take more flash and
 * far fewer instructions than the usual ones, and give the same bits. Each har_quick_x.h holds
 * inner loops for har_x.h.
 *
 * They go through a signal in blocks of up to eight values, with no loop for the rest. So the
 * window is a multiple of eight, and its buffer starts on a word and ends in eight more zeros. */
#ifndef HAR_QUICK_H
#define HAR_QUICK_H

#include "har_fixed.h"
#include "har_pair.h"
#include "har_sizes.h"

#if HAR_QUICK

#define HAR_BOTH_HALVES UINT32_C(0x10001)

typedef uint32_t __attribute__((may_alias)) har_word_t;

HAR_PAIR_OPERATION(har_pair_excess, "uqsub16 %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_unsigned_half_sum, "uhadd16 %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_products, "smuad %0, %1, %2", "=r")

HAR_INLINE har_pair_t har_twice(int32_t value) {
    return (uint16_t)value * HAR_BOTH_HALVES;
}

HAR_INLINE int32_t har_low(har_pair_t pair) {
    return (int16_t)pair;
}

HAR_INLINE int32_t har_high(har_pair_t pair) {
    return (int32_t)pair >> 16;
}

/* These load and step in one instruction, which compilers seldom do when they optimise for size. */
HAR_INLINE har_pair_t har_next_pair(const int16_t **values) {
    har_pair_t pair;
    __asm__("ldr %0, [%1], #4" : "=&r"(pair), "+r"(*values) : : "memory");
    return pair;
}

/* Only from the start of a word. */
HAR_INLINE void har_next_pairs(const int16_t **values, har_pair_t *first, har_pair_t *second) {
    __asm__("ldrd %0, %1, [%2], #8" : "=&r"(*first), "=&r"(*second), "+r"(*values) : : "memory");
}

/* Returns x and y. */
HAR_INLINE har_pair_t har_next_vector(const int16_t **vector, int32_t *z) {
    har_pair_t xy;
    __asm__("ldrsh %1, [%2, #4]\n\tldr %0, [%2], %3"
            : "=&r"(xy), "=&r"(*z), "+r"(*vector)
            : "n"(2 * HAR_AXES)
            : "memory");
    return xy;
}

/* Where har_next_vector is after so many. It is a number, since it may lie beyond the ring. */
HAR_INLINE uintptr_t har_vectors_end(const int16_t *vector, unsigned count) {
    return (uintptr_t)vector + count * (2u * HAR_AXES);
}

/* As har_squared_distance. */
HAR_INLINE uint32_t har_quick_distance(har_pair_t xy, int32_t z, har_pair_t from_xy,
                                       int32_t from_z) {
    har_pair_t rise = har_pair_saturated_difference((uint32_t)z, (uint32_t)from_z);
    __asm__("smulbb %0, %0, %0" : "+r"(rise));
    xy = har_pair_saturated_difference(xy, from_xy);
    return (uint32_t)har_pair_dot(xy, xy, (int32_t)rise);
}

/* Volatile keeps this from becoming memset. */
HAR_INLINE void har_clear_words(void *memory, unsigned count) {
#pragma GCC unroll 18
    while (count) {
        ((volatile har_word_t *)memory)[--count] = 0;
    }
}

#endif /* HAR_QUICK */
#endif
