/* Written against the second release, with every public name that it added to the C. Never change
 * it. It reads counts from RATE.txt and a stored lesson from lesson.bin, and writes taught.bin. */
#include <stdio.h>
#include <string.h>

#include "calm.h"
#include "calm_self_test.h"
#include "fall.h"
#include "fall_self_test.h"
#include "flick.h"
#include "flick_self_test.h"
#include "mean.h"
#include "mean_self_test.h"
#include "pupil.h"
#include "pupil_self_test.h"
#include "swift.h"
#include "swift_self_test.h"
#include "wave.h"
#include "wave_self_test.h"

#define SHOW(value) printf("%s %ld\n", #value, (long)(value))
#define COUNT(array) ((int)(sizeof(array) / sizeof *(array)))

static int16_t samples[4000][6];
static int length;

static void read_samples(const char *path) {
    FILE *file = fopen(path, "r");
    int values = 0, value;
    while (values < 6 * COUNT(samples) && fscanf(file, "%d", &value) == 1) {
        samples[values / 6][values % 6] = (int16_t)value;
        ++values;
    }
    length = values / 6;
    fclose(file);
}

static unsigned long checksum(const int32_t *scores, int classes, const int16_t *features,
                              int count) {
    uint32_t sum = 0;
    for (int at = 0; at < classes; ++at) {
        sum = 31 * sum + (uint32_t)scores[at];
    }
    for (int at = 0; at < count; ++at) {
        const int32_t feature = features[at];
        sum = 31 * sum + (uint32_t)feature;
    }
    return sum;
}

#define SHOW_RESULT(time, recogniser, result)                                                      \
    printf("%d: %d %d %d %d %08lx", time, result.status, result.skipped, result.label,             \
           result.confidence,                                                                      \
           checksum(result.scores, COUNT(result.scores), recogniser.features,                      \
                    COUNT(recogniser.features)))

/* Streams the samples from `first` to before `end`, afresh. `more` adds to each line. */
#define STREAM(name, first, end, more)                                                             \
    do {                                                                                           \
        static name##_t recogniser;                                                                \
        static name##_feed_t feed;                                                                 \
        name##_result_t result;                                                                    \
        printf(#name " self test %d\n", name##_self_test(&recogniser));                            \
        name##_init(&recogniser);                                                                  \
        name##_feed_init(&feed);                                                                   \
        for (int time = first; time < end; ++time) {                                               \
            if (name##_feed(&feed, &recogniser, samples[time])) {                                  \
                name##_classify(&recogniser, &result);                                             \
                SHOW_RESULT(time, recogniser, result);                                             \
                more;                                                                              \
                printf(" %s\n", name##_label_name(result.label));                                  \
            }                                                                                      \
        }                                                                                          \
    } while (0)

static void show_times(const uint32_t *start_ms, const uint32_t *duration_ms) {
    printf(" from %lu for %lu", (unsigned long)*start_ms, (unsigned long)*duration_ms);
}

#define TIMES show_times(&result.start_ms, &result.duration_ms)

static void constants(void) {
    puts(PUPIL_MODEL_HASH " " WAVE_MODEL_HASH " " FALL_MODEL_HASH " " MEAN_MODEL_HASH);
    printf("%g %g %g\n", (double)PUPIL_SENSOR_RATE_HZ, (double)MEAN_SENSOR_RATE_HZ,
           (double)FLICK_SENSOR_RATE_HZ);
    SHOW(PUPIL_GRAVITY);
    SHOW(PUPIL_LESSON_BYTES);
    SHOW(MEAN_AVERAGED);
    SHOW(WAVE_GESTURES);
    SHOW(WAVE_CHANNELS);
    SHOW(WAVE_WINDOW);
    SHOW(WAVE_SPAN);
    SHOW(WAVE_LABEL_BACKGROUND);
    SHOW(WAVE_LABEL_TWIST);
    SHOW(WAVE_UNKNOWN);
    SHOW(FALL_GESTURES);
    SHOW(FALL_RATE_HZ);
    SHOW(FALL_SPAN);
    SHOW(FALL_LABEL_FALL);
}

static void units(void) {
    const int16_t readings[] = {-32768, -1234, -1, 0, 7, 16383, 32767};
    for (int at = 0; at < COUNT(readings); ++at) {
        const int16_t raw = readings[at];
        printf("%d %d %d %d\n", wave_accel_from_counts_per_g(raw, 16384, 1),
               wave_gyro_from_counts_per_dps(raw, 164, 10),
               wave_accel_from_mg_per_count(raw, 732, 1000),
               wave_gyro_from_mdps_per_count(raw, 875, 100));
    }
}

/* Started afresh in the middle of a gesture; asked too early; and asked too late. */
static void interrupted(void) {
    static flick_t recogniser;
    const int ends[] = {45, 3, 135, 160, 3, 80};
    flick_result_t result;
    for (int at = 0; at < COUNT(ends); ++at) {
        flick_init(&recogniser);
        for (int time = 0; time < ends[at]; ++time) {
            flick_push(&recogniser, samples[time]);
        }
        flick_classify(&recogniser, &result);
        printf("status %d skipped %d label %d\n", result.status, result.skipped, result.label);
    }
}

static void sleeping_gyro(void) {
    static calm_t recogniser;
    calm_feed_t feed;
    calm_result_t result;
    bool asleep = false;
    calm_init(&recogniser);
    calm_feed_init(&feed);
    for (int time = 0; time < length; ++time) {
        int16_t sample[6] = {0};
        if (calm_gyro_may_sleep(&recogniser, samples[time]) != asleep) {
            asleep = !asleep;
            printf("%d: asleep %d\n", time, asleep);
        }
        memcpy(sample, samples[time], (asleep ? 3 : 6) * sizeof *sample);
        if (calm_feed(&feed, &recogniser, sample)) {
            calm_classify(&recogniser, &result);
            SHOW_RESULT(time, recogniser, result);
            puts("");
        }
    }
}

static void show_lesson(const pupil_lesson_t *lesson) {
    for (int at = 0; at < PUPIL_LESSON_BYTES; ++at) {
        printf("%02x", lesson->bytes[at]);
    }
    for (int label = PUPIL_UNKNOWN; label <= PUPIL_CLASSES; ++label) {
        printf(" %u", pupil_taught_windows(lesson, label));
    }
    puts("");
}

/* Over the styles of motion, near the end. Each three seconds are taught as one class. */
static void stream_taught(pupil_lesson_t *lesson, bool teaching) {
    static pupil_t recogniser;
    pupil_feed_t feed;
    pupil_result_t result;
    pupil_init(&recogniser);
    pupil_feed_init(&feed);
    pupil_classify_taught(&recogniser, lesson, &result);
    SHOW(pupil_teach(lesson, &recogniser, &result, PUPIL_LABEL_RUN));
    for (int time = length - 1050; time < length - 300; ++time) {
        if (pupil_feed(&feed, &recogniser, samples[time])) {
            pupil_classify_taught(&recogniser, lesson, &result);
            SHOW_RESULT(time, recogniser, result);
            const int label = time / 150 % 6;
            printf(" %d\n", teaching && pupil_teach(lesson, &recogniser, &result, label));
        }
    }
    show_lesson(lesson);
}

static void lessons(void) {
    static pupil_lesson_t lesson;
    static uint8_t stored[PUPIL_LESSON_BYTES];
    FILE *file = fopen("lesson.bin", "rb");
    const size_t size = fread(stored, 1, sizeof stored, file);
    fclose(file);

    SHOW(pupil_restore(&lesson, lesson.bytes, sizeof lesson.bytes));
    stream_taught(&lesson, true);
    file = fopen("taught.bin", "wb");
    fwrite(lesson.bytes, 1, sizeof lesson.bytes, file);
    fclose(file);
    pupil_forget(&lesson);
    show_lesson(&lesson);

    SHOW(pupil_restore(&lesson, stored, size));
    stream_taught(&lesson, false);
    SHOW(pupil_restore(&lesson, stored, sizeof stored - 1));
    stored[40] ^= 1;
    SHOW(pupil_restore(&lesson, stored, sizeof stored));
    show_lesson(&lesson);
}

int main(void) {
    constants();
    units();
    read_samples("50.txt");
    STREAM(wave, 0, length, TIMES);
    STREAM(fall, 0, length, TIMES);
    STREAM(swift, 0, length, (void)0);
    STREAM(pupil, length - 1050, length, (void)0);
    STREAM(calm, length - 1050, length, (void)0);
    sleeping_gyro();
    lessons();
    read_samples("25.txt");
    STREAM(flick, 0, length, TIMES);
    interrupted();
    read_samples("12.txt");
    STREAM(mean, 0, length, (void)0);
    return 0;
}
