package harembed.demo.core;

/** Takes the timestamps and values of motion events, in Android's units. */
public interface MotionListener {
    void accelerometer(long nanos, float[] values);

    void gyroscope(long nanos, float[] values);

    /** Passes each event to this listener, and then to the other. */
    default MotionListener and(MotionListener other) {
        MotionListener first = this;
        return new MotionListener() {
            @Override
            public void accelerometer(long nanos, float[] values) {
                first.accelerometer(nanos, values);
                other.accelerometer(nanos, values);
            }

            @Override
            public void gyroscope(long nanos, float[] values) {
                first.gyroscope(nanos, values);
                other.gyroscope(nanos, values);
            }
        };
    }
}
