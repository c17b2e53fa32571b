/* All that depends on the compiler or the processor, apart from har_pair.h.
 *
 * The runtime is headers of static functions, included by one generated file. So only what a model
 * calls is compiled, and two exports never collide at link time. `int` may be 16 bits wide. */
#ifndef HAR_TARGET_H
#define HAR_TARGET_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* C leaves this to the compiler; every known one agrees. */
typedef char har_right_shift_must_be_arithmetic[(INT32_C(-3) >> 1) == -2 ? 1 : -1];

#if defined(__GNUC__)
#define HAR_INLINE static inline __attribute__((always_inline, unused))
#define HAR_KERNEL static __attribute__((noinline, unused))
#define HAR_LIKELY(condition) __builtin_expect(condition, 1)
#else
#define HAR_INLINE static inline
#define HAR_KERNEL static inline
#define HAR_LIKELY(condition) (condition)
#endif

#if defined(__GNUC__) && !defined(__clang__)
#define HAR_GCC 1
#else
#define HAR_GCC 0
#endif

/* The compiler may not move a read or write of memory across this. That is all that an interrupt on
 * the same core needs. Arm Compiler 5 comes first because it can pose as GCC. */
#if defined(__CC_ARM)
#define HAR_BARRIER() __memory_changed()
#elif defined(__GNUC__)
#define HAR_BARRIER() __asm__ __volatile__("" ::: "memory")
#elif defined(__ICCARM__)
#define HAR_BARRIER() __asm volatile("" ::: "memory")
#elif defined(_MSC_VER) && (defined(_M_IX86) || defined(_M_X64))
#include <intrin.h>
#define HAR_BARRIER() _ReadWriteBarrier()
#else
/* A compiler cannot know what a volatile pointer calls, so it must assume that memory changes. */
static inline void har_nothing(void) {}

static inline void har_barrier(void) {
    void (*volatile unknown)(void) = har_nothing;
    unknown();
}

#define HAR_BARRIER() har_barrier()
#endif

/* On a Cortex-M3 and up, the feed's usual eight rows take a quarter fewer instructions unrolled. */
#if defined(__thumb2__) && (defined(__clang__) || __GNUC__ >= 8) &&                                \
    (!defined(HAR_PENDING) || (HAR_PENDING == 8 && !HAR_SPACING_BITS))
#define HAR_UNROLL_FEED _Pragma("GCC unroll 8")
#else
#define HAR_UNROLL_FEED
#endif

/* Whether the core has DSP instructions: see har_pair.h. */
#if defined(__GNUC__) && defined(__ARM_FEATURE_SIMD32) && !defined(__ARM_BIG_ENDIAN) &&            \
    !defined(HAR_DESKTOP)
#define HAR_PAIR_IN_WORD 1
#else
#define HAR_PAIR_IN_WORD 0
#endif

/* The generated file may ask for the kernels of har_quick.h, which only such a core can run. They
 * also load words that are not aligned, and need more registers than an unoptimised build has. */
#if defined(HAR_WANTS_QUICK) && HAR_PAIR_IN_WORD && defined(__thumb2__) &&                         \
    defined(__OPTIMIZE__) && defined(__ARM_FEATURE_UNALIGNED) &&                                   \
    (defined(__clang__) || __GNUC__ >= 8)
#define HAR_QUICK 1
#else
#define HAR_QUICK 0
#endif

/* An AVR has 2 KB of RAM. There, fewer squares wait on the stack for their roots, and the variables
 * of one stage are gone before the next begins. */
#if defined(__AVR__)
#define HAR_SQUARES_AT_ONCE 4u
#define HAR_STAGE __attribute__((noinline))
#else
#define HAR_STAGE
#define HAR_SQUARES_AT_ONCE 32u
#endif

/* Tables are marked HAR_FLASH and read through har_flash_*, which keeps them out of the RAM of an
 * AVR or an ESP8266. */
#if defined(__AVR__) || defined(ARDUINO_ARCH_ESP8266)
#if defined(__AVR__)
#include <avr/pgmspace.h>
#else
#include <pgmspace.h>
#endif
#define HAR_FLASH PROGMEM
#define har_flash_u8(address) ((uint8_t)pgm_read_byte(address))
#define har_flash_u16(address) ((uint16_t)pgm_read_word(address))
#define har_flash_i16(address) ((int16_t)pgm_read_word(address))
#define har_flash_u32(address) ((uint32_t)pgm_read_dword(address))
#define har_flash_i32(address) ((int32_t)pgm_read_dword(address))
#else
#define HAR_FLASH
#define har_flash_u8(address) (*(address))
#define har_flash_u16(address) (*(address))
#define har_flash_i16(address) (*(address))
#define har_flash_u32(address) (*(address))
#define har_flash_i32(address) (*(address))
#endif

/* The barrier keeps compilers from turning this into memset: the runtime links against nothing. */
HAR_KERNEL void har_clear(void *memory, size_t bytes) {
    do {
        ((uint8_t *)memory)[--bytes] = 0;
        HAR_BARRIER();
    } while (bytes);
}

/* Shifts a positive value left by pairs of bits until one of the top two is set; returns how many.
 */
#if defined(__GNUC__) && (defined(__thumb2__) || defined(__x86_64__) || defined(__aarch64__))
HAR_INLINE unsigned har_normalise_pairs(uint32_t *value) {
    const unsigned pairs = (unsigned)__builtin_clz(*value) / 2;
    *value <<= 2 * pairs;
    return pairs;
}
#else
HAR_INLINE unsigned har_normalise_pairs(uint32_t *value) {
    unsigned pairs = 0;
    if (!(*value >> 16)) {
        *value <<= 16;
        pairs = 8;
    }
    if (!(*value >> 24)) {
        *value <<= 8;
        pairs += 4;
    }
    if (!(*value >> 28)) {
        *value <<= 4;
        pairs += 2;
    }
    if (!(*value >> 30)) {
        *value <<= 2;
        pairs += 1;
    }
    return pairs;
}
#endif

#if defined(HAR_DESKTOP)
/* har_desktop.h has its own. */
#elif defined(__GNUC__) && defined(__thumb2__)
HAR_INLINE int32_t har_saturate(int32_t value) {
    __asm__("ssat %0, #16, %1" : "=r"(value) : "r"(value) : "cc");
    return value;
}
#else
HAR_INLINE int32_t har_saturate(int32_t value) {
    return HAR_LIKELY(value == (int16_t)value) ? value : (value >> 31) ^ 32767;
}
#endif

/* Counts in twos with the bits above bit 0 mirrored: `reversed` mirrors index - 2, and the result
 * mirrors `index`. `size` is a power of two. */
#if defined(__GNUC__) && defined(__thumb2__)
HAR_INLINE unsigned har_next_reversed(unsigned index, unsigned reversed, unsigned size) {
    __asm__("rbit %0, %1" : "=r"(reversed) : "r"(index));
    return reversed >> __builtin_clz(size);
}
#else
HAR_INLINE unsigned har_next_reversed(unsigned index, unsigned reversed, unsigned size) {
    (void)index;
    do {
        size >>= 1;
        reversed ^= size;
    } while (!(reversed & size));
    return reversed;
}
#endif

/* sum + a b, for a product that fits 32 bits: one instruction where there is a wide multiplier. */
HAR_INLINE int64_t har_add_product(int64_t sum, int32_t a, int32_t b) {
#if defined(__thumb2__)
    return sum + (int64_t)a * b;
#else
    return sum + a * b;
#endif
}

/* Without a divide instruction, this loop is a tenth of the size of the compiler's own routine. */
#if (defined(__arm__) && !defined(__ARM_FEATURE_IDIV)) ||                                          \
    (defined(__riscv) && !defined(__riscv_div))
HAR_KERNEL uint32_t har_quotient(uint32_t numerator, uint32_t denominator) {
    uint32_t quotient = 0, bit = 1;
    while (denominator <= numerator >> 1) {
        denominator <<= 1;
        bit <<= 1;
    }
    do {
        if (numerator >= denominator) {
            numerator -= denominator;
            quotient |= bit;
        }
        denominator >>= 1;
    } while (bit >>= 1);
    return quotient;
}
#else
HAR_INLINE uint32_t har_quotient(uint32_t numerator, uint32_t denominator) {
    return numerator / denominator;
}
#endif

#endif
