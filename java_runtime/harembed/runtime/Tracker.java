package harembed.runtime;

import java.util.Arrays;

/** From window labels to a steady activity: a vote over recent windows, then a debounce. */
public final class Tracker {
    private final int[] labels;
    private final int[] weights;
    private final int hold;
    private final boolean weighted;
    /** For how many windows each label has been the activity, starting with unknown. */
    private final long[] windows;

    private int activity = Decision.UNKNOWN;
    private int candidate = Decision.UNKNOWN;
    private int streak;
    private int next;

    /** A label becomes the activity once it has won {@code hold} votes in a row. */
    public Tracker(int votes, int hold, boolean weighted, int classes) {
        labels = new int[votes];
        weights = new int[votes];
        windows = new long[1 + classes];
        this.hold = hold;
        this.weighted = weighted;
    }

    public void reset() {
        Arrays.fill(weights, 0);
        Arrays.fill(windows, 0);
        activity = Decision.UNKNOWN;
        candidate = Decision.UNKNOWN;
        streak = 0;
    }

    /** An unknown window has no confidence, and votes with full weight. */
    public void vote(int label, int confidence) {
        labels[next] = label;
        weights[next] = weighted && label != Decision.UNKNOWN ? confidence : Decision.CERTAIN;
        next = (next + 1) % labels.length;
        int winner = countVotes();
        streak = winner == candidate ? Math.min(streak + 1, hold) : 1;
        candidate = winner;
        if (streak == hold) {
            activity = winner;
        }
    }

    /** Gives the time of so many windows to the activity. */
    public void spend(int count) {
        windows[1 + activity] += count;
    }

    /** For how many windows this has been the activity; 0 if it is no label. */
    public long windows(int label) {
        return label < Decision.UNKNOWN || label >= windows.length - 1 ? 0 : windows[1 + label];
    }

    /** The label that won the latest vote. */
    public int candidate() {
        return candidate;
    }

    /** The debounced label. */
    public int activity() {
        return activity;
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
