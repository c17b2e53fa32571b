package harembed.runtime;

import java.util.Arrays;

/**
 * The strides that the latest motion may have, and the features by which to judge them. Each block
 * of motion is compared with the motion at every lag before it. The peaks of that likeness,
 * averaged over blocks, are the candidates.
 */
final class Strides {
    static final int FEATURES = 28;

    private static final int HOP = 16, DELAY = 8, KEPT = 80;
    private static final int FIRST_LAG = 2, LAGS = 56, SHORTEST_STRIDE = 11;
    private static final int LARGEST_MOTION = 8190, STILL_ENERGY = 1200;
    private static final int NEWEST = 0, QUICK = 1, SLOW = 2;

    /** Where features read the likeness: in which average, and at how many twelfths of a stride. */
    private static final int[][] PROBES = {{NEWEST, 6}, {NEWEST, 12}, {QUICK, 3}, {QUICK, 6},
            {QUICK, 12}, {SLOW, 3}, {SLOW, 4}, {SLOW, 6}, {SLOW, 9}, {SLOW, 12}};

    /** In sixteenths of a sample, the likeliest first; 0 for none. */
    final int[] candidates = new int[5];

    // The four channels are x, y, z and the size. The two signals are the vector and the size.
    private final int[] gravity = new int[4];
    private final int[][] unsmoothed = new int[4][2];
    private final int[][] ring = new int[4][KEPT];
    private final int[][][] likeness = new int[3][2][LAGS];

    /** Each signal's loudness, its average, and the vector's unevenness. */
    private final int[] levels = new int[5];

    private final int[] ranks = new int[candidates.length];
    private int head;
    private boolean started;

    void reset() {
        clear(unsmoothed);
        clear(ring);
        forget();
        head = 0;
        started = false;
    }

    /** Returns true at the end of a hop, when the candidates are new. */
    boolean push(short[] sample) {
        filter(sample);
        if (head % HOP != 0) {
            return false;
        }
        Arrays.fill(candidates, 0);
        if (products(0, 0, 0) < STILL_ENERGY) {
            forget();
            return true;
        }
        compare(0);
        compare(1);
        levels[4] += (Math.min(4 * Math.abs(levels[0] - levels[2]), 127) - levels[4] + 2) >> 2;
        pick();
        return true;
    }

    void measure(int stride, int[] features) {
        int next = 0;
        for (int[] probe : PROBES) {
            int place = stride * probe[1] / 12 - 16 * FIRST_LAG;
            for (int[] curve : likeness[probe[0]]) {
                int low = curve[place >> 4], high = curve[(place >> 4) + 1];
                features[next++] = low + (((high - low) * (place & 15)) >> 4);
            }
        }
        features[next++] = (Fixed.log2(stride) >> 2) - 552;
        features[next++] = likeness[SLOW][0][0];
        features[next++] = likeness[SLOW][1][0];
        System.arraycopy(levels, 0, features, next, levels.length);
    }

    /** Band-passes a sample into the ring, at 1024 counts per g. */
    private void filter(short[] sample) {
        long square = 0;
        for (int channel = 0; channel < 4; channel++) {
            int raw = channel < 3 ? sample[channel] : Fixed.sqrt(square);
            square += raw * raw;
            if (!started) {
                gravity[channel] = 4 * raw;
            }
            int motion = raw - (gravity[channel] >> 2);
            gravity[channel] += motion;
            motion = Math.max(-LARGEST_MOTION, Math.min(LARGEST_MOTION, motion));
            int[] earlier = unsmoothed[channel];
            ring[channel][head] = (motion + 2 * earlier[0] + earlier[1]) >> 3;
            earlier[1] = earlier[0];
            earlier[0] = motion;
        }
        started = true;
        head = (head + 1) % KEPT;
    }

    /** Of a signal at two lags, summed over every second sample of the latest block. */
    private int products(int signal, int lag, int otherLag) {
        int sum = 0;
        for (int channel = 3 * signal; channel < 3 + signal; channel++) {
            for (int age = DELAY + 1; age <= DELAY + HOP; age += 2) {
                int place = head + KEPT - age;
                sum += ring[channel][(place - lag) % KEPT]
                        * ring[channel][(place - otherLag) % KEPT];
            }
        }
        return sum;
    }

    private void compare(int signal) {
        int energy = products(signal, 0, 0);
        levels[signal] = (Fixed.log2(energy) >> 5) - 128;
        levels[2 + signal] += (levels[signal] - levels[2 + signal] + 2) >> 2;
        int[] quick = likeness[QUICK][signal], slow = likeness[SLOW][signal];
        for (int index = 0; index < LAGS; index++) {
            int lag = FIRST_LAG + index;
            int squares = energy + products(signal, lag, lag);
            int newest = products(signal, 0, lag) / ((squares >> 8) + 4);
            likeness[NEWEST][signal][index] = newest;
            quick[index] += (newest - quick[index] + 1) >> 1;
            slow[index] += (newest - slow[index] + 2) >> 2;
        }
    }

    /** A rhythm repeats at every multiple of its stride, so shorter ones are favoured. */
    private void pick() {
        for (int lag = SHORTEST_STRIDE; lag < FIRST_LAG + LAGS - 1; lag++) {
            int before = curve(lag - 1), peak = curve(lag), after = curve(lag + 1);
            if (peak > before && peak >= after && peak > 0) {
                // The top of the parabola through the three.
                keep(16 * lag + 8 * (after - before) / (2 * peak - before - after), peak - 2 * lag);
            }
        }
    }

    private int curve(int lag) {
        int index = lag - FIRST_LAG;
        return likeness[QUICK][0][index] + likeness[QUICK][1][index] + likeness[SLOW][0][index]
                + likeness[SLOW][1][index];
    }

    private void keep(int stride, int rank) {
        for (int place = 0; place < candidates.length; place++) {
            if (candidates[place] == 0 || ranks[place] < rank) {
                int later = candidates.length - 1 - place;
                System.arraycopy(candidates, place, candidates, place + 1, later);
                System.arraycopy(ranks, place, ranks, place + 1, later);
                candidates[place] = stride;
                ranks[place] = rank;
                return;
            }
        }
    }

    private void forget() {
        for (int[][] average : likeness) {
            clear(average);
        }
        Arrays.fill(levels, 0);
    }

    private static void clear(int[][] rows) {
        for (int[] row : rows) {
            Arrays.fill(row, 0);
        }
    }
}
