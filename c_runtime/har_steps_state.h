/* The state of har_steps.h, which a counter's public header embeds. */
#ifndef HAR_STEPS_STATE_H
#define HAR_STEPS_STATE_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    volatile uint32_t count;
    uint8_t samples;
    bool high;
} har_steps_t;

#endif
