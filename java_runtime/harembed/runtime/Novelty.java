package harembed.runtime;

/** Withholds the label of a window that is in doubt, or unlike those its class was trained on. */
public final class Novelty {
    private static final int MOST_DEVIATIONS = 128;

    private Novelty() {}

    /** {@code centres} and {@code scales} have one row of {@code count} per class. */
    public static void reject(Decision decision, short[] features, int count, short[] centres,
            char[] scales, int[] limits, int leastConfidence) {
        int row = decision.label * count;
        long distance = 0;
        for (int i = 0; i < count; i++) {
            long difference = Math.abs(features[i] - centres[row + i]);
            long deviations = Math.min((difference * scales[row + i]) >> 12, MOST_DEVIATIONS);
            distance += deviations * deviations;
        }
        if (distance > limits[decision.label] || decision.confidence < leastConfidence) {
            withhold(decision);
        }
    }

    public static void rejectAbove(Decision decision, int vigour, int limit) {
        if (vigour > limit) {
            withhold(decision);
        }
    }

    private static void withhold(Decision decision) {
        decision.label = Decision.UNKNOWN;
        decision.confidence = 0;
    }
}
