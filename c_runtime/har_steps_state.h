/* The state of har_strides.h and har_steps.h, which a counter's public header embeds. It is all
 * zeros at the start. As in har_state.h, the layout is fixed: a new layout gets a new header. */
#ifndef HAR_STEPS_STATE_H
#define HAR_STEPS_STATE_H

#include <stdbool.h>
#include <stdint.h>

#define HAR_STRIDES_KEPT 80
#define HAR_STRIDES_LAGS 56
#define HAR_STRIDES_CANDIDATES 5

/* The four channels are x, y, z and the size. The two signals are the vector and the size. */
typedef struct {
    int32_t gravity[4];  /* in quarters of a count */
    int32_t energies[2]; /* of the latest block */
    int16_t unsmoothed[4][2];
    int16_t ring[HAR_STRIDES_KEPT][4];
    uint16_t strides[HAR_STRIDES_CANDIDATES]; /* in sixteenths of a sample; 0 for none */
    int8_t likeness[3][2][HAR_STRIDES_LAGS];  /* the newest, and a quick and a slow average */
    int8_t levels[5]; /* each signal's loudness, its average, and the vector's unevenness */
    uint8_t head;     /* the samples so far, modulo the ring's length */
    bool started, moving;
} har_strides_t;

typedef struct {
    volatile uint32_t count;
    volatile uint16_t cadence; /* in steps a minute */
    int16_t evidence;
    uint16_t stride;
    uint16_t waiting;     /* steps not yet credited, in 256ths */
    uint8_t part;         /* of a step, likewise */
    uint16_t best_stride; /* of this hop so far */
    int32_t best_score;
    har_strides_t finder;
} har_steps_t;

#endif
