/* Written against the first release, with every public name of its C. Never change it. */
#include <stdio.h>

#include "activity.h"
#include "activity_self_test.h"
#include "pair.h"
#include "pair_self_test.h"

#define SHOW(value) printf("%s %ld\n", #value, (long)(value))

static activity_t recogniser;
static activity_result_t result;

/* As signals.motion, at 25 Hz, with each style for 128 samples. */
static const int16_t *sample_at(int time) {
    static const int64_t periods[] = {1900000, 560000, 340000, 760000, 470000};
    static const int64_t levels[] = {12, 700, 2400, 450, 1100};
    static int16_t sample[6];
    const int style = time / 128 % 5;
    const int64_t period = periods[style];
    for (int axis = 0; axis < 6; ++axis) {
        const int64_t ramp = 2 * ((time * 40000 + axis * period / 7) % period) - period;
        const int64_t level = levels[style] * (3 + (axis + style) % 3) / 4;
        const int64_t wave = (2 * (ramp < 0 ? -ramp : ramp) - period) * level / period;
        const int64_t seed = (int64_t)((time * 400 + axis * 104729) % 65521) * 7919 + 13;
        const int64_t noise = (seed * seed % 65521 % 33 - 16) * (level + 32) / 80;
        sample[axis] = (int16_t)(wave + noise + (axis == 2 ? 2048 : 0));
    }
    return sample;
}

static void constants(void) {
    const enum activity_label labels[] = {
        ACTIVITY_QUIET,     ACTIVITY_UNKNOWN,  ACTIVITY_LABEL_DOWN, ACTIVITY_LABEL_REST,
        ACTIVITY_LABEL_RUN, ACTIVITY_LABEL_UP, ACTIVITY_LABEL_WALK};
    const enum activity_feature feature = ACTIVITY_FEATURE_GYRO_SMV_STD;
    const enum activity_status status = ACTIVITY_OK;
    for (int at = 0; at < 7; ++at) {
        printf("%d %s\n", labels[at], activity_label_name(labels[at]));
    }
    puts("hash " ACTIVITY_MODEL_HASH);
    SHOW(ACTIVITY_RATE_HZ);
    SHOW(ACTIVITY_CHANNELS);
    SHOW(ACTIVITY_WINDOW);
    SHOW(ACTIVITY_SPAN);
    SHOW(ACTIVITY_HOP);
    SHOW(ACTIVITY_CLASSES);
    SHOW(ACTIVITY_FEATURES);
    SHOW(ACTIVITY_COUNTS_PER_G);
    SHOW(ACTIVITY_COUNTS_PER_DPS);
    SHOW(ACTIVITY_SPARE_SAMPLES);
    SHOW(feature);
    SHOW(ACTIVITY_FEATURE_ACC_SMV_AMPLITUDE_2);
    SHOW(ACTIVITY_FEATURE_ACC_X_LOG_STD);
    SHOW(ACTIVITY_FEATURE_ACC_Y_LOG_STD);
    SHOW(ACTIVITY_FEATURE_ACC_Z_LOG_STD);
    SHOW(ACTIVITY_FEATURE_GRAVITY_STRENGTH);
    SHOW(ACTIVITY_FEATURE_LINEAR_SMV_LOG_MEAN);
    SHOW(status);
    SHOW(ACTIVITY_NOT_READY);
    SHOW(ACTIVITY_OVERRUN);
}

static void units(void) {
    SHOW(activity_scale(-7, 3, 2));
    SHOW(activity_accel_from_raw(16383, 2));
    SHOW(activity_accel_from_raw(-32768, 32));
    SHOW(activity_gyro_from_raw(-1234, 250));
    SHOW(activity_accel_from_milli_g(981));
    SHOW(activity_gyro_from_milli_dps(-90500));
}

static void show_result(void) {
    const int8_t *label = &result.label;
    const uint8_t *confidence = &result.confidence, *status = &result.status;
    const uint16_t *skipped = &result.skipped;
    printf("label %d confidence %d status %d skipped %d", *label, *confidence, *status, *skipped);
}

static void show_numbers(const int32_t *scores, const int16_t *features) {
    for (int at = 0; at < ACTIVITY_CLASSES; ++at) {
        printf(" %ld", (long)scores[at]);
    }
    for (int at = 0; at < ACTIVITY_FEATURES; ++at) {
        printf(" %d", features[at]);
    }
}

static void stream(void) {
    activity_tracker_t tracker;
    activity_episode_t episode;
    activity_event_t event;
    activity_result_t again;
    activity_init(&recogniser);
    activity_tracker_init(&tracker);
    activity_episode_init(&episode);
    for (int time = 0; time < 700; ++time) {
        if (activity_push(&recogniser, sample_at(time))) {
            activity_classify(&recogniser, &result);
            activity_episode_add(&episode, &recogniser, &result);
            activity_decide(recogniser.features, &again);
            const bool changed = activity_track(&tracker, &result, &event);
            show_result();
            show_numbers(result.scores, recogniser.features);
            printf(" event %d %d %d %d episode %d again %d\n", changed, event.smoothed,
                   event.activity, event.previous, activity_episode_label(&episode), again.label);
        }
    }
    for (int label = ACTIVITY_UNKNOWN; label < ACTIVITY_CLASSES; ++label) {
        const uint32_t seconds = activity_seconds(&tracker, label);
        printf("%s %lu s\n", activity_label_name(label), (unsigned long)seconds);
    }
}

/* Too early, two windows late, and after an overrun. */
static void statuses(void) {
    const int pushes[] = {3, ACTIVITY_SPAN + 2 * ACTIVITY_HOP,
                          ACTIVITY_SPAN + ACTIVITY_SPARE_SAMPLES + 1};
    for (int at = 0; at < 3; ++at) {
        activity_init(&recogniser);
        for (int time = 0; time < pushes[at]; ++time) {
            activity_push(&recogniser, sample_at(128 + time));
        }
        activity_classify(&recogniser, &result);
        show_result();
        puts("");
    }
}

static void two_outputs(void) {
    static pair_t pair;
    const enum pair_first_output first = PAIR_FIRST_SLOW;
    const enum pair_second_output second = PAIR_SECOND_B;
    pair_result_t both;
    printf("%d %d %d %d\n", PAIR_FIRST_FAST, first, PAIR_SECOND_A, second);
    SHOW(PAIR_LABEL_SLOW_A);
    SHOW(PAIR_CHANNELS);
    SHOW(PAIR_SPARE_SAMPLES);
    SHOW(pair_self_test(&pair));
    for (int label = PAIR_UNKNOWN; label < PAIR_CLASSES; ++label) {
        printf("%s: %d %s, %d %s\n", pair_label_name(label), pair_first(label),
               pair_first_name(label), pair_second(label), pair_second_name(label));
    }
    pair_init(&pair);
    for (int time = 0; time < 700; ++time) {
        if (pair_push(&pair, sample_at(time))) {
            pair_classify(&pair, &both);
            printf("%d:%d;", both.label, both.confidence);
        }
    }
    puts("");
}

int main(void) {
    constants();
    units();
    SHOW(activity_self_test(&recogniser));
    stream();
    statuses();
    two_outputs();
    return 0;
}
