package harembed.runtime;

/**
 * Counts repetitions, however many, in fixed memory. Samples at 25 Hz are kept as points at half
 * that rate. When those fill the memory, the repetitions in the middle of the older ones are
 * settled, and the oldest points are dropped.
 */
public final class Reps {
    private static final int HOP = 16;
    private static final int CAPACITY = 560;
    private static final int SLIDE = 96;
    private static final int SEARCHED = CAPACITY - SLIDE;
    private static final int SETTLED_TO = (SEARCHED + SLIDE) / 2;
    private static final int BEYOND = 1024;

    private final byte[] points = new byte[3 * CAPACITY];
    private final Rhythm rhythm = new Rhythm(points);
    private final int[] first = new int[3];
    private final int[] lastPair = new int[3];
    private final int[] earlierPair = new int[3];
    private int samples;
    private int unsettledFrom;
    private long settled;
    private long count;
    private boolean counted;

    /** A counter that has seen no samples. */
    public Reps() {
        reset();
    }

    /** Starts afresh, from 0. */
    public void reset() {
        samples = 0;
        unsettledFrom = -BEYOND;
        settled = 0;
        counted = false;
    }

    /** Returns whether this sample completes a hop. */
    public boolean push(short[] sample) {
        for (int axis = 0; axis < 3; axis++) {
            if (samples % 2 == 0) {
                first[axis] = sample[axis];
            } else {
                addPoint(axis, (first[axis] + sample[axis]) >> 1);
            }
        }
        if (++samples % HOP != 0) {
            return false;
        }
        if (samples == 2 * CAPACITY) {
            settled += rhythm.countBetween(SEARCHED, unsettledFrom, SETTLED_TO);
            System.arraycopy(points, 3 * SLIDE, points, 0, 3 * SEARCHED);
            samples = 2 * SEARCHED;
            unsettledFrom = SETTLED_TO - SLIDE;
        }
        counted = false;
        return true;
    }

    /** The count as of the latest whole hop. */
    public long count() {
        if (!counted) {
            int unsettled = rhythm.countBetween(samples / HOP * HOP / 2, unsettledFrom, BEYOND);
            count = (settled + unsettled + 128) >> 8;
            counted = true;
        }
        return count;
    }

    /** The mean of this pair of samples and the two before, weighted 1, 2, 1. */
    private void addPoint(int axis, int pair) {
        int place = samples / 2;
        if (place == 0) {
            lastPair[axis] = pair;
            earlierPair[axis] = pair;
        }
        int point = (3 * (pair + 2 * lastPair[axis] + earlierPair[axis]) + 256) >> 9;
        points[3 * place + axis] = (byte) Math.max(-127, Math.min(point, 127));
        earlierPair[axis] = lastPair[axis];
        lastPair[axis] = pair;
    }
}
