/* Two neighbouring int16 values, or one complex number, handled as a unit.
 *
 * Cortex-M4, M7 and M33 do each operation in an instruction or two. The portable form gives the
 * same bits, because callers keep every result within 16 bits. */
#ifndef HAR_PAIR_H
#define HAR_PAIR_H

#include "har_target.h"

#if HAR_PAIR_IN_WORD

#define HAR_ALIGNED __attribute__((aligned(4)))

typedef uint32_t har_pair_t;
typedef uint32_t __attribute__((may_alias, aligned(2))) har_stored_pair_t;

#define HAR_PAIR_OPERATION(name, instructions, output)                                             \
    HAR_INLINE har_pair_t name(har_pair_t a, har_pair_t b) {                                       \
        har_pair_t result;                                                                         \
        __asm__(instructions : output(result) : "r"(a), "r"(b) : "cc");                            \
        return result;                                                                             \
    }

HAR_PAIR_OPERATION(har_pair_add, "sadd16 %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_subtract, "ssub16 %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_half_sum, "shadd16 %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_half_difference, "shsub16 %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_add_i, "sasx %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_subtract_i, "ssax %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_saturated_difference, "qsub16 %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_lower, "ssub16 %0, %1, %2\n\tsel %0, %2, %1", "=&r")
HAR_PAIR_OPERATION(har_pair_higher, "ssub16 %0, %1, %2\n\tsel %0, %1, %2", "=&r")
HAR_PAIR_OPERATION(har_pair_mix, "pkhbt %0, %1, %2", "=r")
HAR_PAIR_OPERATION(har_pair_pack_tops, "pkhtb %0, %2, %1, asr #16", "=r")

HAR_INLINE har_pair_t har_pair_load(const int16_t *values) {
    return *(const har_stored_pair_t *)values;
}

HAR_INLINE har_pair_t har_pair_load_flash(const int16_t *values) {
    return har_pair_load(values);
}

HAR_INLINE void har_pair_store(int16_t *values, har_pair_t pair) {
    *(har_stored_pair_t *)values = pair;
}

HAR_INLINE har_pair_t har_pair_half(har_pair_t pair) {
    return har_pair_half_sum(pair, 0);
}

HAR_INLINE har_pair_t har_pair_narrow(int32_t low, int32_t high, unsigned bits) {
    return har_pair_pack_tops((uint32_t)low << (16 - bits), (uint32_t)high << (16 - bits));
}

HAR_INLINE int32_t har_pair_dot(har_pair_t a, har_pair_t b, int32_t sum) {
    int32_t result;
    __asm__("smlad %0, %1, %2, %3" : "=r"(result) : "r"(a), "r"(b), "r"(sum));
    return result;
}

/* Adds eight products, and moves both pointers past them. Each must be aligned to a word. An
 * unoptimised build lacks the registers for the assembly, and r10 may be the base of PIC. */
HAR_INLINE int32_t har_eight_products(const int16_t **a, const int16_t **b, int32_t sum) {
#if !defined(__OPTIMIZE__) || defined(__PIC__)
    const int16_t *const stop = *a + 8;
    for (; *a != stop; *a += 2, *b += 2) {
        sum = har_pair_dot(har_pair_load(*a), har_pair_load(*b), sum);
    }
#else
    __asm__("ldmia %1!, {r2, r3, r4, r5}\n\t"
            "ldmia %2!, {r6, r8, r10, r12}\n\t"
            "smlad %0, r2, r6, %0\n\t"
            "smlad %0, r3, r8, %0\n\t"
            "smlad %0, r4, r10, %0\n\t"
            "smlad %0, r5, r12, %0"
            : "+r"(sum), "+r"(*a), "+r"(*b)
            :
            : "r2", "r3", "r4", "r5", "r6", "r8", "r10", "r12", "memory");
#endif
    return sum;
}

HAR_INLINE int32_t har_pair_cross(har_pair_t a, har_pair_t b, int32_t sum) {
    int32_t result;
    __asm__("smlsdx %0, %1, %2, %3" : "=r"(result) : "r"(a), "r"(b), "r"(sum));
    return result;
}

HAR_INLINE uint64_t har_pair_add_energy(har_pair_t pair, uint64_t sum) {
    __asm__("smlald %Q0, %R0, %1, %1" : "+r"(sum) : "r"(pair));
    return sum;
}

/* Saturating each difference changes no root: one of 32767 or more saturates that too. */
HAR_INLINE uint32_t har_squared_distance(const int16_t *vector, const int16_t *origin) {
    const har_pair_t xy =
        har_pair_saturated_difference(har_pair_load(vector), har_pair_load(origin));
    const int32_t z = har_saturate(vector[2] - origin[2]);
    return (uint32_t)har_pair_dot(xy, xy, z * z);
}

HAR_INLINE int32_t har_sum_and_range(const int16_t *values, unsigned count, int32_t *lowest,
                                     int32_t *highest) {
    const int16_t *const stop = values + (count & ~1u);
    har_pair_t low = har_pair_load(values + count - 2), high = low;
    int32_t sum = count & 1 ? *stop : 0;
    do {
        const har_pair_t pair = har_pair_load(values);
        sum = har_pair_dot(pair, 0x10001, sum);
        low = har_pair_lower(low, pair);
        high = har_pair_higher(high, pair);
    } while ((values += 2) != stop);
    *lowest = (int16_t)har_pair_lower(low, low >> 16);
    *highest = (int16_t)har_pair_higher(high, high >> 16);
    return sum;
}

#else

#define HAR_ALIGNED

typedef struct {
    int32_t low, high;
} har_pair_t;

HAR_INLINE har_pair_t har_pair(int32_t low, int32_t high) {
    har_pair_t pair;
    pair.low = low;
    pair.high = high;
    return pair;
}

HAR_INLINE har_pair_t har_pair_add(har_pair_t a, har_pair_t b) {
    return har_pair(a.low + b.low, a.high + b.high);
}

HAR_INLINE har_pair_t har_pair_subtract(har_pair_t a, har_pair_t b) {
    return har_pair(a.low - b.low, a.high - b.high);
}

HAR_INLINE har_pair_t har_pair_half_sum(har_pair_t a, har_pair_t b) {
    return har_pair((a.low + b.low) >> 1, (a.high + b.high) >> 1);
}

HAR_INLINE har_pair_t har_pair_half_difference(har_pair_t a, har_pair_t b) {
    return har_pair((a.low - b.low) >> 1, (a.high - b.high) >> 1);
}

/* a + ib */
HAR_INLINE har_pair_t har_pair_add_i(har_pair_t a, har_pair_t b) {
    return har_pair(a.low - b.high, a.high + b.low);
}

/* a - ib */
HAR_INLINE har_pair_t har_pair_subtract_i(har_pair_t a, har_pair_t b) {
    return har_pair(a.low + b.high, a.high - b.low);
}

HAR_INLINE har_pair_t har_pair_mix(har_pair_t low, har_pair_t high) {
    return har_pair(low.low, high.high);
}

HAR_INLINE har_pair_t har_pair_load(const int16_t *values) {
    return har_pair(values[0], values[1]);
}

HAR_INLINE har_pair_t har_pair_load_flash(const int16_t *values) {
    return har_pair(har_flash_i16(values), har_flash_i16(values + 1));
}

HAR_INLINE void har_pair_store(int16_t *values, har_pair_t pair) {
    values[0] = (int16_t)pair.low;
    values[1] = (int16_t)pair.high;
}

HAR_INLINE har_pair_t har_pair_half(har_pair_t pair) {
    return har_pair(pair.low >> 1, pair.high >> 1);
}

/* Drops `bits` bits, at most 16, of each half. */
HAR_INLINE har_pair_t har_pair_narrow(int32_t low, int32_t high, unsigned bits) {
    return har_pair(low >> bits, high >> bits);
}

HAR_INLINE int32_t har_pair_dot(har_pair_t a, har_pair_t b, int32_t sum) {
    return sum + a.low * b.low + a.high * b.high;
}

HAR_INLINE int32_t har_pair_cross(har_pair_t a, har_pair_t b, int32_t sum) {
    return sum + a.low * b.high - a.high * b.low;
}

HAR_INLINE uint64_t har_pair_add_energy(har_pair_t pair, uint64_t sum) {
    return sum + ((uint32_t)(pair.low * pair.low) + (uint32_t)(pair.high * pair.high));
}

/* The square of the distance between two vectors, or 2^30 or more if it is. Differences are under
 * 2^16, so their squares are exact; three under 2^30 sum to under 2^32. */
HAR_INLINE uint32_t har_squared_distance(const int16_t *vector, const int16_t *origin) {
    uint32_t square = (uint32_t)((int32_t)vector[0] - origin[0]), sum, bits;
    sum = bits = square * square;
    square = (uint32_t)((int32_t)vector[1] - origin[1]);
    square *= square;
    sum += square;
    bits |= square;
    square = (uint32_t)((int32_t)vector[2] - origin[2]);
    square *= square;
    return (sum + square) | ((bits | square) >> 30 << 30);
}

#ifndef HAR_DESKTOP
HAR_INLINE int32_t har_sum_and_range(const int16_t *values, unsigned count, int32_t *lowest,
                                     int32_t *highest) {
    int32_t low = values[0], high = low, sum = 0;
    do {
        const int32_t value = values[--count];
        sum += value;
        if (value < low) {
            low = value;
        } else if (value > high) {
            high = value;
        }
    } while (count);
    *lowest = low;
    *highest = high;
    return sum;
}
#endif

#endif

#endif
