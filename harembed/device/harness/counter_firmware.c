/* As firmware.c, for a counter: the emulator reads what its functions return. */
#include "export.h"

#define HARNESS_DATA __attribute__((used, section(".harness_data")))

HARNESS_DATA API(t) harness_recogniser;
#include "objects.h" /* Those of the stages. */
HARNESS_DATA int16_t harness_sample[6];
