/* From window labels to a steady activity. Each window adds a weight to its label's score, and the
 * leader is the activity. No label falls more than `patience` behind, so a sure label takes over
 * sooner than a doubtful one. */
#ifndef HAR_PATIENCE_H
#define HAR_PATIENCE_H

#include "har_decision.h"

/* About the label's odds against the runner-up, in 32nds of a bit. An unknown window has no
 * confidence, and weighs the most. */
HAR_INLINE int har_patience_weight(int label, int confidence) {
    const int weight = confidence - 96;
    if (label == HAR_UNKNOWN || weight > 128) {
        return 128;
    }
    return weight < 16 ? 16 : weight;
}

/* `behind` says how far each label lies behind the leader, starting with unknown. Returns whether
 * this label leads now. */
HAR_INLINE bool har_patience_leads(uint8_t *behind, int classes, int patience, int label,
                                   int confidence) {
    const int lead = har_patience_weight(label, confidence) - behind[1 + label];
    int other;
    if (lead <= 0) {
        behind[1 + label] = (uint8_t)-lead;
        return false;
    }
    for (other = 0; other <= classes; ++other) {
        const int gap = behind[other] + lead;
        behind[other] = (uint8_t)(gap < patience ? gap : patience);
    }
    behind[1 + label] = 0;
    return true;
}

#endif
