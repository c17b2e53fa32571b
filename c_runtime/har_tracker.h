/* From window labels to a steady activity: a vote over recent windows, then a debounce. */
#ifndef HAR_TRACKER_H
#define HAR_TRACKER_H

#include "har_decision.h"
#include "har_state.h"

/* The votes must be cleared as well. */
HAR_INLINE void har_tracker_reset(har_tracker_t *tracker) {
    tracker->activity = tracker->candidate = HAR_UNKNOWN;
    tracker->streak = tracker->next = 0;
}

/* An unknown window has no confidence, and votes with full weight. */
HAR_INLINE uint8_t har_vote_weight(int8_t label, uint8_t confidence, bool weighted) {
    return weighted && label != HAR_UNKNOWN ? confidence : HAR_CERTAIN;
}

/* The label with the most weight; the lowest of equals. 64 votes of 255 fit 16 bits. */
HAR_INLINE int8_t har_count_votes(const har_vote_t *votes, int count) {
    int8_t best = HAR_UNKNOWN;
    int most = 0, vote, other;
    for (vote = 0; vote < count; ++vote) {
        const int8_t label = votes[vote].label;
        int weight = 0;
        for (other = 0; other < count; ++other) {
            weight += votes[other].label == label ? votes[other].weight : 0;
        }
        if (weight > most || (weight == most && label < best)) {
            most = weight;
            best = label;
        }
    }
    return best;
}

/* A label becomes the activity once it has won `hold` votes in a row. */
HAR_INLINE void har_track(har_tracker_t *tracker, har_vote_t *votes, int count, int hold,
                          int8_t label, uint8_t weight) {
    int8_t winner;
    votes[tracker->next].label = label;
    votes[tracker->next].weight = weight;
    tracker->next = (uint8_t)(tracker->next + 1 == count ? 0 : tracker->next + 1);
    winner = har_count_votes(votes, count);
    if (winner != tracker->candidate) {
        tracker->candidate = winner;
        tracker->streak = 0;
    }
    if (tracker->streak < hold && ++tracker->streak == hold) {
        tracker->activity = winner;
    }
}

/* Whole seconds, without forming windows * hop, which could pass 32 bits. */
HAR_INLINE uint32_t har_seconds(uint32_t windows, uint32_t hop, uint32_t rate_hz) {
    const uint32_t whole = har_quotient(windows, rate_hz);
    return whole * hop + har_quotient((windows - whole * rate_hz) * hop, rate_hz);
}

#endif
