/* Rows of plain decimals, such as -0.25, as the nearest doubles. */

#include <float.h>
#include <stddef.h>
#include <stdint.h>

#if FLT_EVAL_METHOD != 0
#error "A division would be rounded twice."
#endif

#ifdef _WIN32
#define ENTRY __declspec(dllexport)
#else
#define ENTRY
#endif

#define MOST_DIGITS 19 /* They fit in 64 bits. */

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

/* Fills `columns`, one after the other. The text ends with a zero byte, which stops every loop.
 * Returns the bytes read, or 0 at anything but `rows` lines of `width` plain decimals. */
ENTRY size_t read_rows(const char *text, char separator, size_t width, size_t rows,
                       double *columns) {
    const char *const start = text;
    for (size_t row = 0; row < rows; row++) {
        for (size_t column = 0; column < width; column++) {
            const int negative = *text == '-';
            uint64_t digits = 0;
            size_t decimals = 0;
            text += negative;
            const size_t whole = append_digits(&text, &digits);
            if (*text == '.') {
                text++;
                decimals = append_digits(&text, &digits);
            }
            if (*text++ != (column + 1 < width ? separator : '\n') || whole == 0 ||
                whole + decimals > MOST_DIGITS || digits > UINT64_C(1) << DBL_MANT_DIG) {
                return 0;
            }
            /* Both operands are exact, so the quotient is the nearest double. */
            const double size = (double)(int64_t)digits / POWERS_OF_TEN[decimals];
            columns[column * rows + row] = size * (1 - 2 * negative);
        }
    }
    return (size_t)(text - start);
}
