package harembed.runtime;

import java.util.Arrays;

/** One label for a whole episode of any length, in bounded memory. */
public final class Episode {
    /** Later windows are ignored. So votes stay under 2^28, and a bucket's sum within 31 bits. */
    private static final int MOST_WINDOWS = 1 << 20;

    private static final int BUCKETS = 32;

    /** The caller adds each window's probabilities. */
    public final int[] votes;

    private final int[] buckets = new int[BUCKETS];
    private int windows;

    public Episode(int classes) {
        votes = new int[classes];
    }

    public void reset() {
        Arrays.fill(votes, 0);
        Arrays.fill(buckets, 0);
        windows = 0;
    }

    /**
     * Counts a window, with its value for {@link #rose}. Returns false if it is to be ignored. When
     * the buckets are full, pairs merge.
     */
    public boolean add(int value) {
        if (windows == MOST_WINDOWS) {
            return false;
        }
        int bits = bucketBits(windows + 1);
        if (bits != bucketBits(windows)) {
            for (int at = 0; at < BUCKETS / 2; at++) {
                buckets[at] = buckets[2 * at] + buckets[2 * at + 1];
            }
            Arrays.fill(buckets, BUCKETS / 2, BUCKETS, 0);
        }
        buckets[windows++ >> bits] += value;
        return true;
    }

    /** Whether the mean of the last half of the buckets is above that of the first. */
    public boolean rose() {
        int bits = bucketBits(windows);
        int used = ((windows - 1) >> bits) + 1;
        long first = 0;
        long last = 0;
        for (int at = 0; at < used / 2; at++) {
            first += buckets[at];
            last += buckets[used - 1 - at];
        }
        int whole = (used / 2) << bits;
        return last * whole > first * (whole - ((used << bits) - windows));
    }

    /** The class with the most votes, or unknown if there are none. */
    public int winner() {
        int label = Decision.best(votes, votes.length);
        return votes[label] > 0 ? label : Decision.UNKNOWN;
    }

    /** A bucket sums 2^this windows: the least that lets so many windows fit. */
    private static int bucketBits(int windows) {
        return Fixed.bitLength(Math.max(windows - 1, 0) / BUCKETS);
    }
}
