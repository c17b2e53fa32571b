/* The entry points that `harembed verify` calls through cffi. */
#include "export.h"

#ifdef READINGS /* A counter, with so many. */
#define ROW_LENGTH (1 + READINGS)
#define CLASSES 0
#else
#include "replay.h"
#define CLASSES CONSTANT(CLASSES)
#endif

/* A DLL offers only what is marked. */
#if defined(_WIN32)
#define ENTRY __declspec(dllexport)
#else
#define ENTRY
#endif

ENTRY int harness_row_length(void) {
    return ROW_LENGTH;
}

/* The rate, the number of axes and the number of classes. */
ENTRY int harness_constant(int index) {
    const int constants[] = {CONSTANT(RATE_HZ), CONSTANT(CHANNELS), CLASSES};
    return constants[index];
}

ENTRY double harness_sensor_rate_hz(void) {
#if HAS_FEED
    return CONSTANT(SENSOR_RATE_HZ);
#else
    return CONSTANT(RATE_HZ);
#endif
}

ENTRY const char *harness_label_name(int label) {
#if CLASSES
    return API(label_name)(label);
#else
    (void)label;
    return "";
#endif
}

/* Samples have six axes. Returns the number of rows written, which is at most `room`. */
ENTRY int harness_replay(const int16_t *samples, int count, int32_t *rows, int room) {
    static API(t) recogniser;
#if HAS_FEED
    static API(feed_t) feed;
#define GIVE(sample) API(feed)(&feed, &recogniser, sample)
#else /* An export of the first release. */
#define GIVE(sample) API(push)(&recogniser, sample)
#endif
    int pushed, written = 0;
#if CLASSES
    followers_t followers;
    API(result_t) result = {0};
    INIT_FOLLOWERS(followers);
#endif
    API(init)(&recogniser);
#if HAS_FEED
    API(feed_init)(&feed);
#endif
    for (pushed = 1; pushed <= count && written < room; ++pushed, samples += 6) {
        if (GIVE(samples)) {
            int32_t *row = rows + (long)written++ * ROW_LENGTH;
#if CLASSES
            API(classify)(&recogniser, &result);
            write_row(row, pushed, &recogniser, &result, &followers);
#else
            *row++ = pushed;
#include "readings.h"
#endif
        }
    }
    return written;
}
