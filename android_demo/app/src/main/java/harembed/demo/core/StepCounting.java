package harembed.demo.core;

import harembed.demo.steps.StepsFeed;
import harembed.demo.steps.StepsRecogniser;
import harembed.demo.steps.runtime.SensorAdapter;

/** From the accelerometer's events to today's steps, with the shipped model that counts them. */
public final class StepCounting implements MotionListener, SensorAdapter.Sink {
    /** The most that a killed process loses: about half a minute's worth. */
    public static final long SAVE_EVERY_STEPS = 50;

    private static final String LABEL = "steps";

    private final StepsRecogniser recogniser = new StepsRecogniser();
    private final StepsFeed feed = new StepsFeed();
    private final SensorAdapter adapter =
            new SensorAdapter(StepsFeed.SENSOR_RATE_HZ, StepsRecogniser.CHANNELS, this);
    private final DailyTotals totals;
    private long added;

    public StepCounting(DailyTotals totals) {
        this.totals = totals;
    }

    public static long today(DailyTotals totals) {
        return totals.today().getOrDefault(LABEL, 0L);
    }

    @Override
    public void accelerometer(long nanos, float[] values) {
        adapter.accelerometer(nanos, values);
    }

    @Override
    public void gyroscope(long nanos, float[] values) {}

    /** Call it when the sensor stops. */
    public void finish() {
        adapter.finish();
        totals.save();
    }

    @Override
    public void onSample(short[] sample) {
        if (feed.feed(recogniser, sample) && recogniser.count() > added) {
            totals.add(LABEL, recogniser.count() - added);
            added = recogniser.count();
        }
    }

    @Override
    public void onGap() {
        feed.reset();
        recogniser.reset();
        added = 0;
    }
}
