/* Rows of plain decimals, such as -0.25, as the nearest doubles; and of text that seldom changes.
 */

#include <float.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if FLT_EVAL_METHOD != 0
#error "A division would be rounded twice."
#endif

#ifdef _WIN32
#define ENTRY __declspec(dllexport)
#else
#define ENTRY
#endif

#define MOST_DIGITS 19 /* They fit in 64 bits. */

/* Text that changes more often than once in so many rows is quicker left to Polars. */
#define ROWS_A_CHANGE 32

static const double POWERS_OF_TEN[MOST_DIGITS] = {
    1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,
    1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18,
};

static size_t append_digits(const char **text, uint64_t *digits) {
    const char *const first = *text;
    for (; **text >= '0' && **text <= '9'; ++*text) {
        *digits = 10 * *digits + (uint64_t)(**text - '0');
    }
    return (size_t)(*text - first);
}

static int read_number(const char **text, double *number) {
    const int negative = **text == '-';
    uint64_t digits = 0;
    size_t whole, decimals = 0;
    *text += negative;
    whole = append_digits(text, &digits);
    if (**text == '.') {
        ++*text;
        decimals = append_digits(text, &digits);
    }
    if (whole == 0 || whole + decimals > MOST_DIGITS || digits > UINT64_C(1) << DBL_MANT_DIG) {
        return 0;
    }
    /* Both operands are exact, so the quotient is the nearest double. */
    *number = (double)(int64_t)digits / POWERS_OF_TEN[decimals] * (1 - 2 * negative);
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
 * first in its run of equal cells. The text ends with a zero byte, which stops every loop.
 * Returns the bytes read, or 0 at anything but `rows` lines of `width` plain cells. */
ENTRY size_t read_rows(const char *text, char separator, const char *is_text, size_t width,
                       size_t rows, double *columns) {
    const char *const start = text, stops[] = {separator, '\n', '"', 0};
    size_t changes_left = width + rows / ROWS_A_CHANGE;
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < width; column++) {
            double *const cell = columns + column * rows + row;
            if (!is_text[column]) {
                if (!read_number(&text, cell)) {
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
    return (size_t)(text - start);
}
