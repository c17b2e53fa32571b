package harembed.runtime;

import java.util.Arrays;

/**
 * Each window adds a weight to its label's score, and the leader is the activity. No label falls
 * more than {@code patience} behind, so a sure label takes over sooner than a doubtful one.
 */
public final class Patience extends Tracker {
    private final int patience;
    /** How far each label lies behind the leader, starting with unknown. */
    private final int[] behind;

    public Patience(int patience, int classes) {
        super(classes);
        this.patience = patience;
        behind = new int[1 + classes];
    }

    @Override
    public void reset() {
        super.reset();
        Arrays.fill(behind, 0);
    }

    @Override
    public void take(int label, int confidence) {
        int lead = weight(label, confidence) - behind[1 + label];
        if (lead > 0) {
            for (int other = 0; other < behind.length; other++) {
                behind[other] = Math.min(behind[other] + lead, patience);
            }
            smoothed = activity = label;
        }
        behind[1 + label] = Math.max(-lead, 0);
    }

    /** About the label's odds against the runner-up, in 32nds of a bit. */
    private static int weight(int label, int confidence) {
        return label == Decision.UNKNOWN ? 128 : Math.max(16, Math.min(confidence - 96, 128));
    }
}
