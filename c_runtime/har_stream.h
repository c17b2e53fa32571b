/* Windowing: a ring of samples with one writer, which may be an interrupt, and one reader. */
#ifndef HAR_STREAM_H
#define HAR_STREAM_H

#include "har_counters.h"
#include "har_vectors.h"

/* HAR_SPAN is the samples that it takes to make a window. If it is over HAR_WINDOW, a window is put
 * in phase: it starts at the largest acceleration that lets it end within the span. */
#ifdef HAR_STAND_INS
#define HAR_SPAN 160
#endif

HAR_INLINE void har_stream_reset(har_counters_t *stream) {
    stream->ready = false;
    stream->head = 0;
    stream->due = HAR_SPAN;
    stream->windows = 0;
    stream->classified = 0;
}

/* `capacity` is in samples. Returns whether this sample completes a window. */
HAR_INLINE bool har_stream_push(har_counters_t *stream, int16_t *ring, uint16_t capacity,
                                uint16_t hop, const int16_t *sample) {
    unsigned head = stream->head;
    int16_t *slot = ring + head * HAR_AXES;
    const uint16_t due = (uint16_t)(stream->due - 1);
    slot[0] = sample[0];
    slot[1] = sample[1];
    slot[2] = sample[2];
#if HAR_AXES == 6
    slot[3] = sample[3];
    slot[4] = sample[4];
    slot[5] = sample[5];
#endif
    if (++head == capacity) {
        head = 0;
    }
    stream->head = (uint16_t)head;
    if (due) {
        stream->due = due;
        return false;
    }
    stream->due = hop;
    stream->head_at_window = (uint16_t)head;
    stream->windows = stream->windows + 1;
    stream->ready = true;
    return true;
}

typedef struct {
    har_vectors_t acc;
    uint16_t skipped; /* windows since the one opened before; 65535 for that many or more */
} har_window_t;

/* The first of equals. Three squares of int16 values sum to under 2^32. */
HAR_INLINE unsigned har_at_maximum(const int16_t *ring, unsigned capacity, unsigned at) {
    unsigned best = at, left;
    uint32_t largest = 0;
    for (left = HAR_SPAN - HAR_WINDOW + 1; left; --left) {
        uint32_t squares = 0;
        unsigned axis;
        for (axis = 0; axis < 3; ++axis) {
            const int32_t value = ring[at * HAR_AXES + axis];
            squares += (uint32_t)(value * value);
        }
        if (squares > largest) {
            largest = squares;
            best = at;
        }
        at = at + 1 == capacity ? 0 : at + 1;
    }
    return best;
}

/* Finds the latest window. The stream must be ready. */
HAR_INLINE void har_stream_open(har_counters_t *stream, const int16_t *ring, uint16_t capacity,
                                har_window_t *window) {
    uint32_t windows, unseen;
    uint16_t head;
    unsigned first, count;
    do { /* Again if an interrupt completed another window meanwhile. */
        windows = stream->windows;
        head = stream->head_at_window;
    } while (windows != stream->windows);
    HAR_BARRIER();
    unseen = windows - stream->classified;
    window->skipped = (uint16_t)(unseen > UINT16_MAX ? UINT16_MAX : unseen ? unseen - 1 : 0);
    stream->classified = windows;

    first = (unsigned)(head >= HAR_SPAN ? head - HAR_SPAN : head + capacity - HAR_SPAN);
#if HAR_SPAN > HAR_WINDOW
    first = har_at_maximum(ring, capacity, first);
#endif
    count = capacity - first < HAR_WINDOW ? capacity - first : HAR_WINDOW - 1;
    window->acc.spans[0].first = ring + first * HAR_AXES;
    window->acc.spans[0].count = (uint16_t)count;
    window->acc.spans[1].first =
        first + count == capacity ? ring : ring + (first + count) * HAR_AXES;
    window->acc.spans[1].count = (uint16_t)(HAR_WINDOW - count);
    window->acc.origin[0] = window->acc.origin[1] = window->acc.origin[2] = 0;
}

/* Whether pushes have by now overwritten part of the window that was opened last. */
HAR_INLINE bool har_stream_overrun(const har_counters_t *stream, uint16_t capacity, uint16_t hop) {
    const uint32_t spare = (uint32_t)(capacity - HAR_SPAN);
    uint32_t windows, hops;
    uint16_t due;
    HAR_BARRIER();
    do { /* Again after any push: an 8-bit processor reads a counter a byte at a time. */
        windows = stream->windows;
        due = stream->due;
    } while (due != stream->due || windows != stream->windows);
    hops = windows - stream->classified;
    /* The first test keeps the product in the second small. */
    return hops > spare / hop || hops * hop + hop - due > spare;
}

#endif
