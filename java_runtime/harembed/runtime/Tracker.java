package harembed.runtime;

import java.util.Arrays;

/** From window labels to a steady activity, and its time. A subclass has the rule. */
public abstract class Tracker {
    /** For how many windows each label has been the activity, starting with unknown. */
    private final long[] windows;

    int activity = Decision.UNKNOWN;
    int smoothed = Decision.UNKNOWN;

    Tracker(int classes) {
        windows = new long[1 + classes];
    }

    public void reset() {
        Arrays.fill(windows, 0);
        activity = Decision.UNKNOWN;
        smoothed = Decision.UNKNOWN;
    }

    /** Takes a window that has a label, or is unknown. */
    public abstract void take(int label, int confidence);

    /** Gives the time of so many windows to the activity. */
    public void spend(int count) {
        windows[1 + activity] += count;
    }

    /** For how many windows this has been the activity; 0 if it is no label. */
    public long windows(int label) {
        return label < Decision.UNKNOWN || label >= windows.length - 1 ? 0 : windows[1 + label];
    }

    public int smoothed() {
        return smoothed;
    }

    public int activity() {
        return activity;
    }
}
