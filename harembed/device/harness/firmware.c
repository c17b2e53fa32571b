/* Linked with an export for `harembed profile`. The emulator calls the export's functions itself;
 * this gives it their arguments and reads the result. None of it counts towards the sizes. */
#include "export.h"
#include "replay.h"

#define HARNESS __attribute__((used, noinline, section(".harness")))
#define HARNESS_DATA __attribute__((used, section(".harness_data")))

HARNESS_DATA API(t) harness_recogniser;
HARNESS_DATA API(result_t) harness_result;
#include "objects.h" /* Those of the stages. */
HARNESS_DATA followers_t harness_followers;
HARNESS_DATA int16_t harness_sample[6];
HARNESS_DATA int32_t harness_row[ROW_LENGTH];

/* Only kept, and with it the tracker, in the build that is run: sizes come from one without. */
__attribute__((section(".text.harness_write_row"))) void harness_write_row(int32_t pushed,
                                                                           bool first);
void harness_write_row(int32_t pushed, bool first) {
    if (first) {
        INIT_FOLLOWERS(harness_followers);
    }
    write_row(harness_row, pushed, &harness_recogniser, &harness_result, &harness_followers);
}

HARNESS void har_mark(int step);
void har_mark(int step) {
    (void)step;
}
