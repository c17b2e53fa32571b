package harembed.runtime;

import java.util.Arrays;

/** Corrects a classifier's scores by a lesson: see har_adaptation.h. */
public final class Adaptation {
    private static final int MOST_DEVIATION = 1023;
    private static final int FAMILIAR = 224;
    private static final int UNTAUGHT = -1;

    private Adaptation() {}

    /** From log2 odds with so many fractional bits, which it overwrites; with none, from votes. */
    public static void sharesOf(int[] shares, int[] scores, int classes, int bits) {
        Arrays.fill(shares, 0);
        if (bits > 0) {
            Pool.poolOdds(shares, scores, classes, bits, 1);
        } else {
            Pool.poolVotes(shares, scores, classes, 1);
        }
    }

    /**
     * Leaves scores of the same kind. Returns 1 if the best class was taught, and the window is
     * familiar. {@code shares} and {@code farness} are scratch.
     */
    public static int adapt(Lesson lesson, int[] scores, int classes, int bits, short[] features,
            int count, char[] scales, int[] shares, int[] farness) {
        byte[] block = lesson.block;
        if (block == null
                || Lesson.windows(block, Decision.best(scores, classes), classes, count) == 0) {
            return 0;
        }
        int nearest = Integer.MAX_VALUE;
        for (int label = 0; label < classes; label++) {
            int row = Lesson.rowStart(label, classes, count);
            int windows = Lesson.readNumber(block, row, 1);
            farness[label] = UNTAUGHT;
            if (windows > 0) {
                farness[label] = farness(block, row + 1 + 2 * classes, windows, features, scales);
                nearest = Math.min(nearest, farness[label]);
            }
        }
        sharesOf(shares, scores, classes, bits);
        for (int label = 0; label < classes; label++) {
            long support = 16 * shares[label];
            int distance = farness[label];
            if (distance == UNTAUGHT) {
                distance = nearest;
            } else {
                int row = Lesson.rowStart(label, classes, count);
                support = support(block, row, label, shares, farness);
            }
            scores[label] = Fixed.log2(support + 32) - distance;
        }
        int best = Decision.best(scores, classes);
        int highest = scores[best];
        if (bits == 0) {
            sharesOf(shares, scores, classes, 8);
        }
        for (int label = 0; label < classes; label++) {
            int below = Math.min(highest - scores[label], 4095);
            scores[label] = bits > 0 ? -(below << (bits - 8)) : shares[label];
        }
        int familiar = Fixed.log2((long) count * FAMILIAR * FAMILIAR);
        return farness[best] != UNTAUGHT && farness[best] < familiar ? 1 : 0;
    }

    /** 256 log2 of the squared distance. */
    private static int farness(
            byte[] block, int sums, int windows, short[] features, char[] scales) {
        long total = 0;
        for (int at = 0; at < scales.length; at++) {
            int mean = (Lesson.readNumber(block, sums + 3 * at, 3) + windows / 2) / windows - 32768;
            long deviation = (long) Math.abs(features[at] - mean) * scales[at] >> 8;
            deviation = Math.min(deviation, MOST_DEVIATION);
            total += deviation * deviation + 1;
        }
        return Fixed.log2(total);
    }

    /** In 16ths of a share. */
    private static long support(byte[] block, int row, int label, int[] shares, int[] farness) {
        long total = 0;
        int most = 0;
        for (int other = 0; other < shares.length; other++) {
            if (farness[other] != UNTAUGHT) {
                int heard = Lesson.readNumber(block, row + 1 + 2 * other, 2);
                heard += other == label ? Decision.CERTAIN + 32 * Lesson.readNumber(block, row, 1)
                                        : 0;
                total += (long) shares[other] * heard;
                most = Math.max(most, heard);
            }
        }
        return 16 * total / most;
    }
}
