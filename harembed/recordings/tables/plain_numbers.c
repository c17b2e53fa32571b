/* Rows of plain decimals, such as -0.25, as the nearest doubles; and of text that seldom changes.
 */

#include <float.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if FLT_EVAL_METHOD != 0
#error "A division would be rounded twice."
#endif

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Digits would be read from a word in the wrong order."
#endif

#ifdef _WIN32
#define ENTRY __declspec(dllexport)
#else
#define ENTRY
#endif

#define MOST_DIGITS 19 /* They fit in 64 bits. */
#define WORD_BYTES 8
#define EACH_BYTE UINT64_C(0x0101010101010101)

/* Text that changes more often than once in so many rows is quicker left to Polars. */
#define ROWS_A_CHANGE 32

/* For positive numbers, and for negative ones. */
static const double DIVISORS[2][MOST_DIGITS] = {
    {1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
     1e17, 1e18},
    {-1e0, -1e1, -1e2, -1e3, -1e4, -1e5, -1e6, -1e7, -1e8, -1e9, -1e10, -1e11, -1e12, -1e13, -1e14,
     -1e15, -1e16, -1e17, -1e18},
};

static const uint32_t POWERS_OF_TEN[WORD_BYTES + 1] = {
    1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000,
};

static size_t append_digits(const char **text, uint64_t *digits) {
    const char *const first = *text;
    for (; **text >= '0' && **text <= '9'; ++*text) {
        *digits = 10 * *digits + (uint64_t)(**text - '0');
    }
    return (size_t)(*text - first);
}

/* The next `count` digits, 1 to 8, in one step; or none, if they are not all digits. */
static size_t append_word(const char **text, uint64_t *digits, size_t count) {
    uint64_t word;
    memcpy(&word, *text, WORD_BYTES);
    word = (word ^ '0' * EACH_BYTE) << 8 * (WORD_BYTES - count);
    if ((word | (word + (127 - 9) * EACH_BYTE)) & 128 * EACH_BYTE) {
        return 0;
    }
    /* Neighbours are joined into numbers of two digits, then four, then eight. */
    word = (word * (1 + (10 << 8)) >> 8) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word * (1 + (100 << 16)) >> 16) & UINT64_C(0x0000ffff0000ffff);
    *digits = *digits * POWERS_OF_TEN[count] + (word * (1 + (UINT64_C(10000) << 32)) >> 32);
    *text += count;
    return count;
}

/* Most numbers have as many decimals as the one before. `expected` keeps that count. */
static int read_number(const char **text, const char *end, size_t *expected, double *number) {
    const int negative = **text == '-';
    uint64_t digits = 0;
    size_t whole, decimals = 0;
    *text += negative;
    whole = append_digits(text, &digits);
    if (**text == '.') {
        ++*text;
        if (end - *text >= WORD_BYTES) {
            decimals = append_word(text, &digits, *expected);
        }
        decimals += append_digits(text, &digits);
        if (decimals != *expected && decimals) {
            *expected = decimals < WORD_BYTES ? decimals : WORD_BYTES;
        }
    }
    if (whole == 0 || whole + decimals > MOST_DIGITS || digits > UINT64_C(1) << DBL_MANT_DIG) {
        return 0;
    }
    /* Both operands are exact, so the quotient is the nearest double. */
    *number = (double)(int64_t)digits / DIVISORS[negative][decimals];
    return 1;
}

/* Passes a cell if it is the same as that at `known`. */
static int repeats(const char **text, const char *known, char separator) {
    const char *own = *text;
    for (; *known != separator && *known != '\n'; ++known, ++own) {
        if (*own != *known) {
            return 0;
        }
    }
    if (*own != *known) {
        return 0;
    }
    *text = own;
    return 1;
}

/* Fills `columns`, one after the other. One that `is_text` gets, for each cell, the place of the
 * first in its run of equal cells. A zero byte follows the text, and stops every loop.
 * Returns whether the text is `rows` lines of `width` plain cells, and nothing else. */
ENTRY int read_rows(const char *text, size_t bytes, char separator, const char *is_text,
                    size_t width, size_t rows, double *columns) {
    const char *const start = text, *const end = text + bytes, stops[] = {separator, '\n', '"', 0};
    size_t changes_left = width + rows / ROWS_A_CHANGE, decimals = 1;
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < width; column++) {
            double *const cell = columns + column * rows + row;
            if (!is_text[column]) {
                if (!read_number(&text, end, &decimals, cell)) {
                    return 0;
                }
            } else if (row && repeats(&text, start + (int64_t)cell[-1], separator)) {
                *cell = cell[-1];
            } else if (changes_left--) {
                *cell = (double)(text - start);
                text += strcspn(text, stops);
            } else {
                return 0;
            }
            if (*text++ != (column + 1 < width ? separator : '\n')) {
                return 0;
            }
        }
    }
    return text == end;
}
