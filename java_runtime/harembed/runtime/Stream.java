package harembed.runtime;

/** Windowing: a ring of samples. */
public final class Stream {
    private static final int MOST_SKIPPED = 65535;

    private final short[] ring;
    private final int axes;
    private final int window;
    private final int span;
    private final int hop;
    private final int capacity;
    private int head;
    private int due;
    private int unseen;
    private long windows;

    /**
     * The ring keeps a window whole for {@code spare} further samples. With a span over the window,
     * a window starts at the largest acceleration that lets it end within the span.
     */
    public Stream(int axes, int window, int span, int hop, int spare) {
        this.axes = axes;
        this.window = window;
        this.span = span;
        this.hop = hop;
        capacity = span + spare;
        ring = new short[capacity * axes];
        due = span;
    }

    /** Forgets every sample. */
    public void reset() {
        head = 0;
        due = span;
        unseen = 0;
        windows = 0;
    }

    /** Returns whether this sample completes a window. */
    public boolean push(short[] sample) {
        checkAxes(sample, axes);
        System.arraycopy(sample, 0, ring, head * axes, axes);
        head = head + 1 == capacity ? 0 : head + 1;
        if (--due > 0) {
            return false;
        }
        due = hop;
        unseen = Math.min(unseen + 1, MOST_SKIPPED + 1);
        windows++;
        return true;
    }

    /** Whether a window has been completed since the reset. */
    public boolean isReady() {
        return windows > 0;
    }

    /** How many have. */
    public long windows() {
        return windows;
    }

    /** Whether pushes have overwritten part of the latest window. */
    public boolean overrun() {
        return hop - due > capacity - span;
    }

    /**
     * Points {@code acc} at the latest window, and returns how many before it were not opened:
     * 65535 for that many or more.
     */
    public int open(Vectors acc) {
        int first = atMaximum(Math.floorMod(head - (hop - due) - span, capacity));
        acc.point(ring, first * axes, axes);
        int skipped = Math.max(unseen - 1, 0);
        unseen = 0;
        return skipped;
    }

    /** The first of equals. */
    private int atMaximum(int first) {
        int best = first;
        long largest = 0;
        for (int later = 0; later <= span - window; later++) {
            int at = (first + later) % capacity;
            long squares = Signal.dot(ring, at * axes, ring, at * axes, 3);
            if (squares > largest) {
                largest = squares;
                best = at;
            }
        }
        return best;
    }

    static void checkAxes(short[] sample, int axes) {
        if (sample.length < axes) {
            throw new IllegalArgumentException("A sample has " + sample.length
                    + " values, and this model needs " + axes + ": ax ay az"
                    + (axes > 3 ? " gx gy gz." : "."));
        }
    }
}
