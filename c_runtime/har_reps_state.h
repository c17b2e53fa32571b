/* The state of har_reps.h, which a counter's public header embeds. As in har_state.h, the layout
 * is fixed: a new layout gets a new header. */
#ifndef HAR_REPS_STATE_H
#define HAR_REPS_STATE_H

#include <stdbool.h>
#include <stdint.h>

#define HAR_REPS_CAPACITY 560 /* points, at 12.5 Hz */
#define HAR_RHYTHM_CANDIDATES 3

/* A template: `period` points from `start`. */
typedef struct {
    uint32_t score;
    int16_t start, period;
} har_template_t;

/* A place that resembles a template. A likeness of 0 means that there is none. */
typedef struct {
    int16_t at, likeness;
} har_match_t;

/* The search of har_rhythm.h, between two of its steps. */
typedef struct {
    har_template_t current;
    har_template_t candidates[HAR_RHYTHM_CANDIDATES]; /* the best first */
    har_template_t best; /* in the scan, the previous period's; then, the best that was tried */
    uint32_t counted;    /* the result: repetitions from `from` to `to`, in Q8 */
    int16_t length, from, to, at;
    int16_t recent[2], surest; /* the scan's last likenesses, and its best pair of them */
    har_match_t peak, held;    /* may yet be bettered; waits for the match after it */
    uint16_t likeness_sum;     /* of this pass's matches */
    int16_t matches, usual;    /* how many; the mean likeness of the best template's */
    uint8_t pass, stretch;
    bool rising, linked, sure;
} har_rhythm_t;

/* Pushing writes all but the last three fields; counting writes only those. */
typedef struct {
    har_rhythm_t search;       /* of the points that the next slide settles */
    volatile uint32_t settled; /* repetitions, in Q8 */
    volatile uint32_t slides;
    int16_t first[3], pairs[2][3]; /* the first sample of this pair; the two pairs before it */
    int8_t points[3 * HAR_REPS_CAPACITY];
    volatile uint8_t hops; /* whole ones in `points` */
    uint8_t phase;         /* samples since the last of them */
    uint8_t counted_hops;  /* `hops` and `slides` when `count` was found */
    uint32_t counted_slides, count;
} har_reps_t;

#endif
