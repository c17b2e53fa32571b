package harembed.runtime;

import java.util.Arrays;

/** A vote over recent windows, then a debounce. */
public final class Vote extends Tracker {
    private final int[] labels;
    private final int[] weights;
    private final int hold;
    private final boolean weighted;

    private int streak;
    private int next;

    /** A label becomes the activity once it has won {@code hold} votes in a row. */
    public Vote(int votes, int hold, boolean weighted, int classes) {
        super(classes);
        labels = new int[votes];
        weights = new int[votes];
        this.hold = hold;
        this.weighted = weighted;
    }

    @Override
    public void reset() {
        super.reset();
        Arrays.fill(weights, 0);
        streak = 0;
    }

    /** An unknown window has no confidence, and votes with full weight. */
    @Override
    public void take(int label, int confidence) {
        labels[next] = label;
        weights[next] = weighted && label != Decision.UNKNOWN ? confidence : Decision.CERTAIN;
        next = (next + 1) % labels.length;
        int winner = countVotes();
        streak = winner == smoothed ? Math.min(streak + 1, hold) : 1;
        smoothed = winner;
        if (streak == hold) {
            activity = winner;
        }
    }

    /** The label with the most weight; the lowest of equals. */
    private int countVotes() {
        int best = Decision.UNKNOWN;
        int most = 0;
        for (int label : labels) {
            int weight = 0;
            for (int other = 0; other < labels.length; other++) {
                weight += labels[other] == label ? weights[other] : 0;
            }
            if (weight > most || (weight == most && label < best)) {
                most = weight;
                best = label;
            }
        }
        return best;
    }
}
