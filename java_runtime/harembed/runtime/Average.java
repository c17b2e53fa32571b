package harembed.runtime;

/** Each feature becomes its mean over those of the last few windows that were measured. */
public final class Average {
    private final short[][] rows;
    private final long[] numbers;

    public Average(int windows, int features) {
        rows = new short[windows][features];
        numbers = new long[windows];
    }

    /** Forgets every window. */
    public void reset() {
        java.util.Arrays.fill(numbers, 0);
    }

    /** {@code window} is the number of this one, from 1; it may come again. */
    public void average(short[] features, long window) {
        int newest = (int) (window % rows.length);
        System.arraycopy(features, 0, rows[newest], 0, rows[newest].length);
        numbers[newest] = window;
        for (int feature = 0; feature < rows[newest].length; feature++) {
            int sum = 0;
            int count = 0;
            for (int row = 0; row < rows.length; row++) {
                if (numbers[row] > Math.max(window - rows.length, 0)) {
                    sum += rows[row][feature];
                    count++;
                }
            }
            features[feature] = (short) Fixed.divide(sum, count);
        }
    }
}
