/* Channels: one int16 per sample, written to a signal's values. */
#ifndef HAR_CHANNELS_H
#define HAR_CHANNELS_H

#include "har_frame.h"
#include "har_signal.h"
#if HAR_QUICK
#include "har_quick_channels.h"
#endif

/* Writes `count` squares, one or more, for vectors that lie HAR_AXES apart. */
typedef void har_squares_t(uint32_t *squares, unsigned count, const int16_t *vector,
                           const int16_t *origin, const int16_t *up);

/* The loops below step after their test, so that no pointer passes the end of the ring. */
HAR_KERNEL void har_distances(uint32_t *squares, unsigned count, const int16_t *vector,
                              const int16_t *origin, const int16_t *up) {
    int16_t from[3];
    from[0] = origin[0];
    from[1] = origin[1];
    from[2] = origin[2];
    (void)up;
    for (;; vector += HAR_AXES) {
        *squares++ = har_squared_distance(vector, from);
        if (!--count) {
            return;
        }
    }
}

/* `origin` is the vector before the first. */
HAR_KERNEL void har_steps(uint32_t *squares, unsigned count, const int16_t *vector,
                          const int16_t *origin, const int16_t *up) {
    (void)up;
    for (;; vector += HAR_AXES) {
        *squares++ = har_squared_distance(vector, origin);
        origin = vector;
        if (!--count) {
            return;
        }
    }
}

/* What is left of one component without its share of the height, squared; saturated to 2^30. */
HAR_INLINE uint32_t har_squared_rest(int32_t component, int32_t height, int32_t up) {
    const int32_t rest = har_saturate(component - har_round_shift(height * up, HAR_UNIT_BITS));
    return (uint32_t)(rest * rest);
}

/* A vector is at most 65535 sqrt(3) long and `up` 2^14, so their product is under 2^31. */
HAR_KERNEL void har_rests(uint32_t *squares, unsigned count, const int16_t *vector,
                          const int16_t *origin, const int16_t *up) {
    const int32_t origin_x = origin[0], origin_y = origin[1], origin_z = origin[2];
    const int32_t up_x = up[0], up_y = up[1], up_z = up[2];
    for (;; vector += HAR_AXES) {
        const int32_t x = vector[0] - origin_x, y = vector[1] - origin_y, z = vector[2] - origin_z;
        const int32_t height =
            (x * up_x + y * up_y + z * up_z + (1 << (HAR_UNIT_BITS - 1))) >> HAR_UNIT_BITS;
        *squares++ = har_squared_rest(x, height, up_x) + har_squared_rest(y, height, up_y) +
                     har_squared_rest(z, height, up_z);
        if (!--count) {
            return;
        }
    }
}

#if HAR_QUICK
HAR_KERNEL void har_magnitude(har_signal_t *signal, const har_vectors_t *vectors) {
    har_quick_lengths(signal->values, vectors, false);
}

HAR_KERNEL void har_across(har_signal_t *signal, const har_vectors_t *vectors,
                           const har_frame_t *frame) {
    har_quick_across(signal->values, vectors, frame->up);
}

HAR_KERNEL void har_jerk(har_signal_t *signal, const har_vectors_t *vectors) {
    har_quick_lengths(signal->values, vectors, true);
    signal->values[0] = signal->values[1];
}
#else
/* Squares a few vectors, then takes their roots: each loop alone fits the registers of a
 * Cortex-M0+. With no origin, each vector is measured from the one before. */
HAR_KERNEL void har_lengths(har_signal_t *signal, const har_vectors_t *vectors,
                            har_squares_t *square, const int16_t *origin, const int16_t *up) {
    uint32_t squares[HAR_SQUARES_AT_ONCE];
    int16_t *out = signal->values;
    const int16_t *before = vectors->spans[0].first;
    const har_span_t *span;
    for (span = vectors->spans; span != vectors->spans + 2; ++span) {
        unsigned done, count;
        for (done = 0; done != span->count; done += count) {
            const int16_t *const first = span->first + done * HAR_AXES;
            count =
                span->count - done < HAR_SQUARES_AT_ONCE ? span->count - done : HAR_SQUARES_AT_ONCE;
            square(squares, count, first, origin ? origin : before, up);
            har_take_roots(out, squares, squares + count);
            before = first + (count - 1) * HAR_AXES;
            out += count;
        }
    }
}

HAR_INLINE void har_magnitude(har_signal_t *signal, const har_vectors_t *vectors) {
    har_lengths(signal, vectors, har_distances, vectors->origin, NULL);
}

HAR_INLINE void har_across(har_signal_t *signal, const har_vectors_t *vectors,
                           const har_frame_t *frame) {
    har_lengths(signal, vectors, har_rests, vectors->origin, frame->up);
}

HAR_INLINE void har_jerk(har_signal_t *signal, const har_vectors_t *vectors) {
    har_lengths(signal, vectors, har_steps, NULL, NULL);
    signal->values[0] = signal->values[1];
}
#endif

/* The origin's share of the height is the same for every sample, so it is taken out once. */
HAR_KERNEL void har_heights(int16_t *out, const har_span_t *span, const int16_t *origin,
                            const int16_t *up) {
    const int32_t x = up[0], y = up[1], z = up[2];
    const int32_t offset =
        (1 << (HAR_UNIT_BITS - 1)) - origin[0] * x - origin[1] * y - origin[2] * z;
#if HAR_QUICK
    har_quick_heights(out, span, up, offset);
#else
    const int16_t *vector = span->first, *const stop = out + span->count;
    for (;; vector += HAR_AXES) {
        *out++ = (int16_t)har_saturate((offset + vector[0] * x + vector[1] * y + vector[2] * z) >>
                                       HAR_UNIT_BITS);
        if (out == stop) {
            return;
        }
    }
#endif
}

HAR_KERNEL void har_along(har_signal_t *signal, const har_vectors_t *vectors,
                          const har_frame_t *frame) {
    har_heights(signal->values, vectors->spans, vectors->origin, frame->up);
    har_heights(signal->values + vectors->spans[0].count, vectors->spans + 1, vectors->origin,
                frame->up);
}

/* The level stays within eight times a height, so under 2^19. */
HAR_KERNEL void har_bounce(har_signal_t *signal, const har_vectors_t *vectors,
                           const har_frame_t *frame) {
    int16_t *value = signal->values, *const stop = value + HAR_WINDOW;
    int32_t level = 0;
    har_along(signal, vectors, frame);
    do {
        level += *value - (level >> 3);
        *value = (int16_t)har_saturate(level >> 1);
    } while (++value != stop);
}

HAR_KERNEL void har_axis(har_signal_t *signal, const har_vectors_t *vectors, int index) {
    int16_t *out = signal->values;
    const har_span_t *span = vectors->spans;
    do {
        const int16_t *const first = span->first + index;
        unsigned at = 0;
        do {
            *out++ = first[at];
        } while ((at += HAR_AXES) != span->count * (unsigned)HAR_AXES);
    } while (++span != vectors->spans + 2);
}

/* For the channels below, which are simple rather than fast. */
HAR_KERNEL const int16_t *har_vector_at(const har_vectors_t *vectors, unsigned at) {
    const har_span_t *const span = vectors->spans;
    return at < span->count ? span->first + at * HAR_AXES
                            : span[1].first + (at - span->count) * HAR_AXES;
}

/* |x| + |y| + |z|, whose mean is the signal magnitude area. */
HAR_KERNEL void har_taxicab(har_signal_t *signal, const har_vectors_t *vectors) {
    unsigned at;
    for (at = 0; at < HAR_WINDOW; ++at) {
        const int16_t *const vector = har_vector_at(vectors, at);
        const uint32_t sum = har_size(vector[0]) + har_size(vector[1]) + har_size(vector[2]);
        signal->values[at] = (int16_t)har_saturate((int32_t)sum);
    }
}

/* The components must be within 16 bits, so that their squares sum to under 2^32. */
HAR_KERNEL int32_t har_length(int32_t x, int32_t y, int32_t z) {
    return har_sqrt((uint32_t)(x * x) + (uint32_t)(y * y) + (uint32_t)(z * z));
}

HAR_INLINE int32_t har_shift_size(int32_t value, int bits) {
    return value < 0 ? -(-value >> bits) : value >> bits;
}

/* The angle between two vectors, in Q14 of 180 degrees; 0 if either is zero. Stretched to equal
 * lengths of 13 bits, their difference and sum are the legs of half that angle. */
HAR_KERNEL int32_t har_half_turns(const int32_t *before, const int32_t *after) {
    const int32_t first = har_length(before[0], before[1], before[2]);
    const int32_t second = har_length(after[0], after[1], after[2]);
    const int bits = har_bit_length((uint32_t)(first * second)),
              dropped = bits > 13 ? bits - 13 : 0;
    int32_t minus[3], plus[3], opposite, adjacent, tangent, angle;
    int axis;
    for (axis = 0; axis < 3; ++axis) {
        const int32_t a = har_shift_size(before[axis] * second, dropped);
        const int32_t b = har_shift_size(after[axis] * first, dropped);
        minus[axis] = a - b;
        plus[axis] = a + b;
    }
    opposite = har_length(minus[0], minus[1], minus[2]);
    adjacent = har_length(plus[0], plus[1], plus[2]);
    tangent = opposite > adjacent ? har_fraction(adjacent, (uint32_t)opposite, 14)
                                  : har_fraction(opposite, (uint32_t)adjacent, 14);
    angle = (tangent >> 1) + ((((tangent * (16384 - tangent)) >> 14) * 2847) >> 14);
    return opposite > adjacent ? 16384 - angle : angle;
}

/* The jerk times 1 + angle / 180 degrees, where the angle is that between successive dynamic
 * vectors; negative where the magnitude fell. */
HAR_KERNEL void har_jerk_filter(har_signal_t *signal, const har_vectors_t *vectors,
                                const har_frame_t *frame) {
    int32_t dynamic[2][3];
    uint32_t squares[2];
    unsigned at, axis;
    har_jerk(signal, vectors);
    for (at = 0; at < HAR_WINDOW; ++at) {
        const int16_t *const vector = har_vector_at(vectors, at);
        const unsigned now = at & 1;
        squares[now] = 0;
        for (axis = 0; axis < 3; ++axis) {
            const int32_t part = har_saturate((int32_t)vector[axis] - frame->mean[axis]);
            dynamic[now][axis] = part + (part == -32768);
            squares[now] += (uint32_t)((int32_t)vector[axis] * vector[axis]);
        }
        if (at) {
            const int32_t size = signal->values[at],
                          turned = har_half_turns(dynamic[!now], dynamic[now]);
            const int32_t step = har_saturate(size + ((size * turned + 8192) >> 14));
            signal->values[at] = (int16_t)(squares[now] < squares[!now] ? -step : step);
        }
    }
    signal->values[0] = signal->values[1];
}

#endif
