package harembed.demo.core;

/**
 * Stands in for a gesture export; tests/android/test_android.py runs real ones. A gesture is a push
 * along x: of 1 g for the first, of 2 g for the second, and of any other size for none.
 */
public final class Pushes implements GestureModel {
    private static final String[] NAMES = {"100% <b>", "none", "ring"};
    private static final int MILLIS_PER_SAMPLE = 10;

    private final boolean findsImpacts;
    private int samples;
    private int start;
    private int push;
    private int label;

    public Pushes(boolean findsImpacts) {
        this.findsImpacts = findsImpacts;
    }

    @Override
    public boolean feed(short[] sample) {
        int before = push;
        push = sample[0] / 2048;
        start = before == 0 ? samples : start;
        samples++;
        label = before == 1 ? 0 : before == 2 ? 2 : -1;
        return before != 0 && push == 0;
    }

    @Override
    public void reset() {
        samples = 0;
        push = 0;
    }

    @Override
    public int label() {
        return label;
    }

    @Override
    public int confidence() {
        return 204;
    }

    @Override
    public long startMs() {
        return start * MILLIS_PER_SAMPLE;
    }

    @Override
    public int durationMs() {
        return (samples - 1 - start) * MILLIS_PER_SAMPLE;
    }

    @Override
    public int background() {
        return 1;
    }

    @Override
    public boolean findsImpacts() {
        return findsImpacts;
    }

    @Override
    public int sensorRateHz() {
        return rateHz();
    }

    @Override
    public int rateHz() {
        return 1000 / MILLIS_PER_SAMPLE;
    }

    @Override
    public int axes() {
        return 3;
    }

    @Override
    public boolean gravity() {
        return true;
    }

    @Override
    public int classes() {
        return NAMES.length;
    }

    @Override
    public String labelName(int index) {
        return NAMES[index];
    }
}
