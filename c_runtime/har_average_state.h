/* The state of har_average.h, which a recogniser's public header embeds. As in har_state.h, the
 * layout is fixed: a new layout gets a new header. */
#ifndef HAR_AVERAGE_STATE_H
#define HAR_AVERAGE_STATE_H

#include <stdint.h>

/* All zeros at the start, as are the rows. */
typedef struct {
    uint32_t window;   /* the number of the latest that was measured */
    uint16_t measured; /* a bit for that window, which is the lowest, and for each before it */
    uint8_t row;       /* of that window */
} har_average_t;

#endif
