package harembed.runtime;

/**
 * Finds the movement that repeats in some points, and counts it.
 *
 * <p>The scan compares each stretch with the next, for every period, and keeps the best few
 * periods. Each gives a template, which slides along the points. The winner is cut at other places
 * too, and the matches of the best of all are counted. Likenesses and counts are in Q8.
 */
public final class Rhythm {
    private static final int SHORTEST_PERIOD = 5;
    private static final int LONGEST_PERIOD = 104;
    private static final int DETAIL = 24;
    private static final int CANDIDATES = 3;
    private static final int CUTS = 8;
    private static final int LEAST_REPS = 3;

    private static final int WORTH_STRETCHING = 77;
    private static final int LEAST_MATCH = 90;
    private static final int LEAST_USUAL = 148;
    private static final int DOUBT = 90;
    private static final int END_MARGIN = 64;
    private static final int ALONE_MARGIN = 32;

    private static final class Template {
        int start;
        int period;
        int score;

        void set(int newStart, int newPeriod, int newScore) {
            start = newStart;
            period = newPeriod;
            score = newScore;
        }
    }

    private final byte[] points;
    private final Template[] candidates = new Template[CANDIDATES];
    private final Template best = new Template();
    private final int[] places;
    private final int[] likenesses;
    private int length;
    private int matches;

    /** {@code points} holds x y z of each, at 12.5 Hz, with 48 counts per g. */
    public Rhythm(byte[] points) {
        this.points = points;
        places = new int[points.length / 3];
        likenesses = new int[points.length / 3];
        for (int place = 0; place < CANDIDATES; place++) {
            candidates[place] = new Template();
        }
    }

    /** The repetitions between two places. One that crosses either counts by its share. */
    public int countBetween(int pointsHeld, int from, int to) {
        length = pointsHeld;
        scan();
        best.set(0, 0, 0);
        for (Template candidate : candidates) {
            if (candidate.score > 0) {
                tryTemplate(candidate.start, candidate.period);
            }
        }
        if (best.score == 0) {
            return 0;
        }
        int firstCut = best.start - best.period;
        for (int cut = 0; cut < CUTS; cut++) {
            tryTemplate(firstCut + cut * best.period / 4, best.period);
        }
        findMatches(best.start, best.period);
        return countMatches(from, to);
    }

    private int countMatches(int from, int to) {
        int sum = 0;
        int others = 0;
        for (int match = 0; match < matches; match++) {
            if (places[match] != best.start) {
                sum += likenesses[match];
                others++;
            }
        }
        int usual = sum / others;
        if (usual < LEAST_USUAL + DOUBT / others) {
            return 0;
        }
        int kept = 0;
        int counted = 0;
        for (int match = 0; match < matches; match++) {
            int neighbours = neighbours(match, best.period);
            int margin = neighbours > 0 ? END_MARGIN : ALONE_MARGIN;
            if (neighbours == 2 || likenesses[match] > usual - margin) {
                int span = span(match, best.period);
                int within = Math.min(places[match] + span, to) - Math.max(places[match], from);
                counted += (Math.max(within, 0) << 8) / span;
                kept++;
            }
        }
        return kept >= LEAST_REPS ? counted : 0;
    }

    /** A candidate is a period that scores more than those beside it. */
    private void scan() {
        for (Template candidate : candidates) {
            candidate.score = 0;
        }
        int longest = Math.min(LONGEST_PERIOD, length / 2);
        int earlierScore = 0;
        best.set(0, 0, 0);
        for (int period = SHORTEST_PERIOD; period <= longest; period += 1 + period / 16) {
            int start = best.start;
            int previous = best.period;
            int score = best.score;
            scanPeriod(period);
            if (earlierScore < score && score >= best.score) {
                addCandidate(start, previous, score);
            }
            earlierScore = score;
        }
        if (earlierScore < best.score) {
            addCandidate(best.start, best.period, best.score);
        }
    }

    /** Sets {@code best} to the stretch that is most like both its neighbours. */
    private void scanPeriod(int period) {
        int stride = (period + 1) / 2;
        int score = 0;
        int start = 0;
        int surest = 0;
        int last = 0;
        int beforeLast = 0;
        for (int at = 0; at + 2 * period <= length; at += stride) {
            int likeness = likeness(at, period, at + period, period);
            score += (likeness * likeness >> 8) * stride;
            if (likeness + beforeLast > surest) {
                surest = likeness + beforeLast;
                start = at;
            }
            beforeLast = last;
            last = likeness;
        }
        best.set(start, period, favourShort(score, period));
    }

    private void addCandidate(int start, int period, int score) {
        for (int place = CANDIDATES - 1; place >= 0 && score > candidates[place].score; place--) {
            Template displaced = candidates[place];
            if (place + 1 < CANDIDATES) {
                candidates[place + 1].set(displaced.start, displaced.period, displaced.score);
            }
            displaced.set(start, period, score);
        }
    }

    /** Twice a period repeats as well as the period does, so the shorter gets a tenth more. */
    private static int favourShort(int score, int period) {
        return score * (period + 16) / (period + 8);
    }

    private void tryTemplate(int start, int period) {
        if (start < 0 || start + period > length) {
            return;
        }
        findMatches(start, period);
        int score = 0;
        for (int match = 0; match < matches; match++) {
            if (places[match] != start) {
                int covered = Math.min(span(match, period), period + 1);
                int weight = neighbours(match, period) > 0 ? 2 * covered : covered;
                score += (likenesses[match] * likenesses[match] >> 8) * weight;
            }
        }
        score = favourShort(score, period);
        if (score > best.score) {
            best.set(start, period, score);
        }
    }

    /**
     * A match is a peak of likeness that nothing betters within two thirds of a period. It may
     * overhang an end by a quarter, and be a quarter slower or faster.
     */
    private void findMatches(int start, int period) {
        int stride = 1 + period / DETAIL;
        int overhang = period / 4;
        int eighth = (period + 4) / 8;
        int first = start - (start + overhang) / stride * stride;
        matches = 0;
        for (int at = first; at + period - overhang <= length; at += stride) {
            int likeness = likeness(start, period, at, period);
            if (likeness >= WORTH_STRETCHING) {
                int slower = likeness(start, period, at - eighth, period + 2 * eighth);
                int faster = likeness(start, period, at + eighth, period - 2 * eighth);
                likeness = Math.max(likeness, Math.max(slower, faster));
            }
            if (likeness < LEAST_MATCH) {
                continue;
            }
            if (matches == 0 || 3 * (at - places[matches - 1]) >= 2 * period) {
                likenesses[matches++] = 0;
            }
            if (likeness > likenesses[matches - 1]) {
                places[matches - 1] = at;
                likenesses[matches - 1] = likeness;
            }
        }
    }

    private boolean linksToNext(int match, int period) {
        return match >= 0 && match + 1 < matches
                && 3 * (places[match + 1] - places[match]) <= 4 * period;
    }

    private int neighbours(int match, int period) {
        return (linksToNext(match - 1, period) ? 1 : 0) + (linksToNext(match, period) ? 1 : 0);
    }

    private int span(int match, int period) {
        return linksToNext(match, period) ? places[match + 1] - places[match] : period;
    }

    /**
     * How like the template the {@code span} points from {@code at} are: twice their covariance,
     * over their variances, their difference in posture and a floor for noise.
     */
    private int likeness(int start, int period, int at, int span) {
        int stride = 1 + period / DETAIL;
        int pace = span * 256 / period;
        int taken = (period + stride - 1) / stride;
        int products = 0;
        int squares = 0;
        int posture = 0;
        for (int axis = 0; axis < 3; axis++) {
            int ours = 0;
            int theirs = 0;
            for (int offset = 0; offset < period; offset += stride) {
                int other = Math.max(0, Math.min(at + ((offset * pace + 128) >> 8), length - 1));
                int our = points[3 * (start + offset) + axis];
                int their = points[3 * other + axis];
                ours += our;
                theirs += their;
                products += taken * our * their;
                squares += taken * (our * our + their * their);
            }
            products -= ours * theirs;
            squares -= ours * ours + theirs * theirs;
            posture += (ours - theirs) * (ours - theirs);
        }
        int divisor = squares + posture - (posture >> 2) + 4 * taken * taken;
        int shift = divisor >> 22 == 0 ? 0 : 6;
        return (Math.max(products, 0) >> shift << 9) / (divisor >> shift);
    }
}
