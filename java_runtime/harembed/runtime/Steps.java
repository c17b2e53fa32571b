package harembed.runtime;

/**
 * Steps: a small network judges each candidate stride, and a bout adds up the cadence. Evidence for
 * a bout grows at each hop that has a good stride, and shrinks at any other. Steps wait until it is
 * enough, and are dropped if it runs out first.
 */
public final class Steps {
    // Each over the stride gives: the steps of a hop in 256ths, and the steps of a minute.
    private static final int STEPS_A_HOP = 131072, STEPS_A_MINUTE = 48000;
    private static final int MOST_WAITING = 16384;

    /** Scores and evidence are log odds, in sixteenths. */
    public static final class Rule {
        /** Taken from every score. */
        public int doubt;

        /** Added for a stride that is near the bout's, and taken for any other. */
        public int steady;

        /** Of evidence, in one hop. */
        public int mostGain, mostLoss;

        public int enough, mostEvidence;

        /** The steps that it takes to see a first stride, in 256ths. */
        public int lead;
    }

    private final Strides finder = new Strides();
    private final int[] features = new int[Strides.FEATURES];
    private final short[] network;
    private final Rule rule;
    private int evidence, stride, waiting, cadence;

    /** In 256ths of a step. */
    private long credited;

    public Steps(short[] network, Rule rule) {
        this.network = network;
        this.rule = rule;
    }

    public void reset() {
        finder.reset();
        credited = 0;
        evidence = 0;
        cadence = 0;
    }

    /** Returns true at the end of a hop. */
    public boolean push(short[] sample) {
        if (!finder.push(sample)) {
            return false;
        }
        int best = -rule.mostLoss, bestStride = 0;
        for (int candidate : finder.candidates) {
            if (candidate == 0) {
                break;
            }
            int score = score(candidate) - rule.doubt;
            if (evidence > 0) {
                score += Math.abs(candidate - stride) <= stride / 8 ? rule.steady : -rule.steady;
            }
            if (score > best) {
                best = score;
                bestStride = candidate;
            }
        }
        conclude(best, bestStride);
        return true;
    }

    public long count() {
        return credited >> 8;
    }

    public int cadence() {
        return cadence;
    }

    private int score(int candidate) {
        finder.measure(candidate, features);
        int next = 0;
        int score = 64 * network[next++];
        while (next < network.length) {
            int sum = 64 * network[next++];
            for (int feature : features) {
                sum += feature * network[next++];
            }
            score += (Math.max(sum, 0) >> 8) * network[next++];
        }
        return score >> 10;
    }

    private void conclude(int best, int bestStride) {
        if (evidence == 0) {
            waiting = rule.lead;
        }
        evidence = Math.min(evidence + Math.min(best, rule.mostGain), rule.mostEvidence);
        if (evidence <= 0 || finder.candidates[0] == 0) {
            evidence = 0;
            cadence = 0;
            return;
        }
        if (best > 0) {
            stride = bestStride;
        }
        waiting = Math.min(waiting + STEPS_A_HOP / stride, MOST_WAITING);
        if (best > 0 && evidence >= rule.enough) {
            credited += waiting;
            waiting = 0;
            cadence = (STEPS_A_MINUTE + stride / 2) / stride;
        }
    }
}
