package harembed.runtime;

/** Counts the rises of the acceleration's size through a level. */
public final class Steps {
    private final long level;
    private long count;
    private int samples;
    private boolean high;

    public Steps(int level) {
        this.level = level;
    }

    public void reset() {
        count = samples = 0;
        high = false;
    }

    public boolean push(short[] sample) {
        long square = 0;
        for (int axis = 0; axis < 3; axis++) {
            square += sample[axis] * sample[axis];
        }
        count += square > level * level && !high ? 1 : 0;
        high = square > level * level;
        return ++samples % 16 == 0;
    }

    public long count() {
        return count;
    }
}
