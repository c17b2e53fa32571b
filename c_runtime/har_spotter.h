/* The gesture detector: a ring of samples with one writer, which may be an interrupt, and one
 * reader.
 *
 * A sample's level is how much it differs from the one HAR_LAG before. A burst lasts from a level
 * over HAR_SUSTAIN until HAR_WAIT samples have had none. It is a gesture if it reached HAR_TRIGGER,
 * and its length is from HAR_SHORTEST to HAR_LONGEST. With HAR_IMPACT, only a new highest level
 * starts the wait again, and the gesture is the HAR_LONGEST samples that end with that wait. */
#ifndef HAR_SPOTTER_H
#define HAR_SPOTTER_H

#include "har_fixed.h"
#include "har_spotter_state.h"
#include "har_vectors.h"

#ifdef HAR_STAND_INS
#define HAR_IMPACT 0
#define HAR_LEVEL_AXES 6u
#define HAR_LAG 3u
#define HAR_WAIT 10u
#define HAR_SHORTEST 10u
#define HAR_LONGEST 100u
#define HAR_SUSTAIN UINT32_C(3000)
#define HAR_TRIGGER UINT32_C(12000)
#endif

HAR_INLINE void har_spotter_reset(har_spotter_t *spotter) {
    har_clear(spotter, sizeof *spotter);
}

/* Before its first sample, the sensor is taken to have rested. */
HAR_KERNEL void har_fill_ring(int16_t *ring, unsigned capacity, const int16_t *sample) {
    unsigned axis;
    do {
        for (axis = 0; axis < HAR_AXES; ++axis) {
            *ring++ = sample[axis];
            HAR_BARRIER(); /* No memcpy: see har_clear. */
        }
    } while (--capacity);
}

/* A quarter of a change is under 2^14, so six such squares fit. */
HAR_INLINE uint32_t har_change(int16_t *slot, int16_t past, int16_t value) {
    const uint32_t change = har_size((int32_t)value - past) >> 2;
    *slot = value;
    return change * change;
}

/* Of one sensor. It also stores the sample. */
HAR_INLINE uint32_t har_level(int16_t *slot, const int16_t *past, const int16_t *sample) {
    return har_change(slot, past[0], sample[0]) + har_change(slot + 1, past[1], sample[1]) +
           har_change(slot + 2, past[2], sample[2]);
}

/* `capacity` is in samples. Returns whether a gesture has ended. */
HAR_INLINE bool har_spotter_push(har_spotter_t *spotter, int16_t *ring, unsigned capacity,
                                 const int16_t *sample) {
    unsigned head = spotter->head, length;
    int16_t *const slot = ring + head * HAR_AXES;
    const int16_t *const past =
        ring + (head + (head < HAR_LAG ? capacity : 0) - HAR_LAG) * HAR_AXES;
    const uint32_t peak = spotter->peak;
    uint32_t level;
    if (!spotter->started) {
        har_fill_ring(ring, capacity, sample);
        spotter->started = true;
    }
    level = har_level(slot, past, sample);
#if HAR_AXES == 6
    level += (HAR_LEVEL_AXES == 6) * har_level(slot + 3, past + 3, sample + 3);
#endif
    head = head + 1 == capacity ? 0 : head + 1;
    spotter->head = (uint16_t)head;
    spotter->clock = spotter->clock + 1;
    if (peak && spotter->age < HAR_LONGEST + HAR_WAIT) {
        ++spotter->age;
    }
    if (level > (HAR_IMPACT && peak ? peak : HAR_SUSTAIN)) {
        spotter->peak = level > peak ? level : peak;
        spotter->waited = 0;
        return false;
    }
    if (!peak || ++spotter->waited < HAR_WAIT) {
        return false;
    }
    length = HAR_IMPACT ? HAR_LONGEST : spotter->age + 1u + HAR_LAG - HAR_WAIT;
    spotter->peak = spotter->age = 0;
    if (peak <= HAR_TRIGGER || length < HAR_SHORTEST || length > HAR_LONGEST) {
        return false;
    }
    spotter->ended_at = spotter->clock;
    spotter->head_at_end = (uint16_t)head;
    spotter->length = (uint16_t)length;
    spotter->gestures = spotter->gestures + 1;
    spotter->ready = true;
    return true;
}

typedef struct {
    har_vectors_t acc;
    uint32_t start; /* in samples since the reset; 0 if it began before */
    uint16_t length;
    uint16_t skipped; /* gestures since the one opened before; 65535 for that many or more */
} har_gesture_t;

/* By straight lines between the samples. A value times a weight is under 2^26. */
HAR_INLINE void har_stretch(int16_t *window, const int16_t *ring, unsigned capacity, unsigned at,
                            unsigned length) {
    unsigned left, axis, part = 0;
    for (left = HAR_WINDOW; left; --left) {
        const unsigned next = at + 1 == capacity ? 0 : at + 1;
        for (axis = 0; axis < HAR_AXES; ++axis) {
            const int32_t before = ring[at * HAR_AXES + axis], after = ring[next * HAR_AXES + axis];
            const int32_t mixed = before * (HAR_WINDOW - 1) + (after - before) * (int32_t)part;
            *window++ = (int16_t)har_divide(mixed, HAR_WINDOW - 1);
        }
        for (part += length - 1; part >= HAR_WINDOW - 1; part -= HAR_WINDOW - 1) {
            at = at + 1 == capacity ? 0 : at + 1;
        }
    }
}

/* Finds the latest gesture, of which there must be one. A burst is stretched into `window`; an
 * impact is read where it lies. */
HAR_INLINE void har_spotter_open(har_spotter_t *spotter, const int16_t *ring, unsigned capacity,
                                 int16_t *window, har_gesture_t *gesture) {
    uint32_t gestures, unseen;
    unsigned head, back, first, count = HAR_WINDOW - 1;
    do { /* Again if an interrupt ended another gesture meanwhile. */
        gestures = spotter->gestures;
        head = spotter->head_at_end;
        gesture->length = spotter->length;
        spotter->opened_at = spotter->ended_at;
    } while (gestures != spotter->gestures);
    HAR_BARRIER();
    unseen = gestures - spotter->classified;
    gesture->skipped = (uint16_t)(unseen > UINT16_MAX ? UINT16_MAX : unseen ? unseen - 1 : 0);
    spotter->classified = gestures;

    back = gesture->length + (HAR_IMPACT ? 0u : HAR_WAIT);
    gesture->start = spotter->opened_at > back ? spotter->opened_at - back : 0;
    first = head + (head < back ? capacity : 0) - back;
    if (HAR_IMPACT) {
        count = capacity - first < HAR_WINDOW ? capacity - first : count;
        gesture->acc.spans[0].first = ring + first * HAR_AXES;
        gesture->acc.spans[1].first =
            ring + (first + count == capacity ? 0 : first + count) * HAR_AXES;
    } else {
        har_stretch(window, ring, capacity, first, gesture->length);
        gesture->acc.spans[0].first = window;
        gesture->acc.spans[1].first = window + count * HAR_AXES;
    }
    gesture->acc.spans[0].count = (uint16_t)count;
    gesture->acc.spans[1].count = (uint16_t)(HAR_WINDOW - count);
    gesture->acc.origin[0] = gesture->acc.origin[1] = gesture->acc.origin[2] = 0;
}

/* Whether more than `spare` samples have come since the gesture that was opened last. */
HAR_INLINE bool har_spotter_overrun(const har_spotter_t *spotter, unsigned spare) {
    uint32_t clock;
    HAR_BARRIER();
    do { /* Again after any push: an 8-bit processor reads a counter a byte at a time. */
        clock = spotter->clock;
    } while (clock != spotter->clock);
    return clock - spotter->opened_at > spare;
}

/* Modulo 2^32. */
HAR_KERNEL uint32_t har_milliseconds(uint32_t samples, uint32_t rate_hz) {
    const uint32_t seconds = har_quotient(samples, rate_hz);
    return 1000 * seconds + har_quotient(1000 * (samples - seconds * rate_hz), rate_hz);
}

#endif
