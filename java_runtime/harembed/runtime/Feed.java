package harembed.runtime;

import java.util.Arrays;

/**
 * From a sensor's rate to a model's, through a filter against aliasing.
 *
 * <p>An output is the latest input, less the part of each recent step between inputs that has not
 * yet come through the filter. Each pending output has a row of sums for those parts.
 */
public final class Feed {
    private static final int LAG_BITS = 14;
    private static final int FULL_SCALE = 32767;

    private final int inputTicks;
    private final int outputTicks;
    private final int pending;
    private final int spacingBits;
    private final short[] lags;
    private final int[][] sums;
    private final short[] latest;
    private final short[] output;
    /** From the latest input to the next output, in ticks. */
    private int age;

    /** The row of sums for the next output. */
    private int first;

    private int withheld;

    /**
     * The ticks are the two periods, in a unit of time that divides both. By the age of a step,
     * {@code lags} says how much of it has yet to come through, in Q14, every 2^spacingBits ticks.
     */
    public Feed(
            int axes, int inputTicks, int outputTicks, int pending, int spacingBits, short[] lags) {
        this.inputTicks = inputTicks;
        this.outputTicks = outputTicks;
        this.pending = pending;
        this.spacingBits = spacingBits;
        this.lags = lags;
        sums = new int[pending][axes];
        latest = new short[axes];
        output = new short[axes];
        age = inputTicks;
    }

    /** Forgets every sample. */
    public void reset() {
        for (int[] row : sums) {
            Arrays.fill(row, 0);
        }
        Arrays.fill(latest, (short) 0);
        age = inputTicks;
        withheld = 0;
    }

    /** Takes an input. Call {@link #next} until it gives null before the next one. */
    public void take(short[] sample) {
        Stream.checkAxes(sample, latest.length);
        age -= inputTicks;
        for (int row = 0; row < pending; row++) {
            int lag = lag(age + row * outputTicks);
            int[] parts = sums[(first + row) % pending];
            for (int axis = 0; axis < parts.length; axis++) {
                parts[axis] += (sample[axis] - latest[axis]) * lag;
            }
        }
        System.arraycopy(sample, 0, latest, 0, latest.length);
    }

    /** An output that is due, or null. The array is used again. */
    public short[] next() {
        while (age < inputTicks) {
            int[] parts = sums[first];
            for (int axis = 0; axis < parts.length; axis++) {
                int value = latest[axis] - Fixed.roundShift(parts[axis], LAG_BITS);
                output[axis] = (short) Math.max(-FULL_SCALE, Math.min(FULL_SCALE, value));
                parts[axis] = 0;
            }
            first = (first + 1) % pending;
            age += outputTicks;
            if (withheld == pending) {
                return output;
            }
            withheld++; // The filter is still filling.
        }
        return null;
    }

    private int lag(int ticks) {
        int entry = ticks >> spacingBits;
        int part = ticks - (entry << spacingBits);
        int rise = part == 0 ? 0 : lags[entry + 1] - lags[entry];
        return lags[entry] + ((rise * part) >> spacingBits);
    }
}
