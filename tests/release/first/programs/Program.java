import static harembed.activity.ActivityRecogniser.*;

import com.example.har.PairRecogniser;
import harembed.activity.ActivityEpisode;
import harembed.activity.ActivityRecogniser;
import harembed.activity.ActivityTracker;
import harembed.activity.runtime.SensorAdapter;
import harembed.activity.runtime.SensorAligner;
import java.util.Arrays;

/** Written against the first release, with every public name of its Java. Never change it. */
public final class Program {
    private static final int[] PERIODS = {1_900_000, 560_000, 340_000, 760_000, 470_000};
    private static final int[] LEVELS = {12, 700, 2400, 450, 1100};

    private Program() {}

    public static void main(String[] arguments) {
        constants();
        stream();
        statuses();
        twoOutputs();
        adapt(25, 25, 0);
        adapt(20, 20, 3_000_000);
        adapt(104, 104, 1_900_000);
        adapt(50, 120, 500_000);
        align();
    }

    private static void show(Object... values) {
        System.out.print(Arrays.deepToString(values) + "\n");
    }

    /** As signals.motion, at 25 Hz, with each style for 128 samples. */
    private static short[] sampleAt(int time, int axes) {
        short[] sample = new short[axes];
        int style = time / 128 % 5;
        long period = PERIODS[style];
        for (int axis = 0; axis < axes; axis++) {
            long ramp = Math.abs(2 * ((time * 40_000 + axis * period / 7) % period) - period);
            long level = LEVELS[style] * (3 + (axis + style) % 3) / 4;
            long wave = (2 * ramp - period) * level / period;
            long seed = (time * 400 + axis * 104_729) % 65_521 * 7919L + 13;
            long noise = (seed * seed % 65_521 % 33 - 16) * (level + 32) / 80;
            sample[axis] = (short) (wave + noise + (axis == 2 ? 2048 : 0));
        }
        return sample;
    }

    private static void constants() {
        show(MODEL_HASH, RATE_HZ, CHANNELS, WINDOW, SPAN, HOP, CLASSES, FEATURES);
        show(COUNTS_PER_G, COUNTS_PER_DPS, SPARE_SAMPLES, GRAVITY);
        int[] labels = {QUIET, UNKNOWN, LABEL_DOWN, LABEL_REST, LABEL_RUN, LABEL_UP, LABEL_WALK};
        for (int label : labels) {
            show(label, labelName(label));
        }
        show(FEATURE_GYRO_SMV_STD, FEATURE_ACC_SMV_AMPLITUDE_2, FEATURE_ACC_X_LOG_STD,
                FEATURE_ACC_Y_LOG_STD, FEATURE_ACC_Z_LOG_STD, FEATURE_GRAVITY_STRENGTH,
                FEATURE_LINEAR_SMV_LOG_MEAN);
        for (Status status : new Status[] {Status.OK, Status.NOT_READY, Status.OVERRUN}) {
            show(status, status.ordinal());
        }
        short[] counts = {accelFromMetresPerSecondSquared(9.5),
                accelFromMetresPerSecondSquared(-1000), gyroFromRadiansPerSecond(-1.25)};
        show("units", counts);
    }

    private static void stream() {
        ActivityRecogniser recogniser = new ActivityRecogniser();
        ActivityTracker tracker = new ActivityTracker();
        ActivityEpisode episode = new ActivityEpisode();
        Result result = new Result();
        Result again = new Result();
        for (int time = 0; time < 700; time++) {
            if (recogniser.push(sampleAt(time, CHANNELS))) {
                recogniser.classify(result);
                episode.add(result);
                int[] scores = result.scores;
                short[] features = result.features;
                recogniser.decide(features, again);
                boolean changed = tracker.track(result);
                int[] labels = {result.label, tracker.smoothed(), tracker.activity(),
                        tracker.previous(), episode.label(), again.label};
                show(labels, result.confidence, changed, scores, features);
            }
        }
        for (int label = UNKNOWN; label < CLASSES; label++) {
            long seconds = tracker.seconds(label);
            show(labelName(label), seconds);
        }
        tracker.reset();
        episode.reset();
        show(tracker.activity(), tracker.seconds(UNKNOWN), episode.label());
    }

    /** Too early, two windows late, and after an overrun. */
    private static void statuses() {
        ActivityRecogniser recogniser = new ActivityRecogniser();
        Result result = new Result();
        for (int pushes : new int[] {3, SPAN + 2 * HOP, SPAN + SPARE_SAMPLES + 1}) {
            recogniser.reset();
            for (int time = 0; time < pushes; time++) {
                recogniser.push(sampleAt(128 + time, CHANNELS));
            }
            recogniser.classify(result);
            show(result.status, new int[] {result.label, result.confidence, result.skipped});
        }
    }

    private static void twoOutputs() {
        show(PairRecogniser.FIRST_FAST, PairRecogniser.FIRST_SLOW, PairRecogniser.SECOND_A,
                PairRecogniser.SECOND_B, PairRecogniser.LABEL_SLOW_A, PairRecogniser.SPARE_SAMPLES);
        for (int label = UNKNOWN; label < PairRecogniser.CLASSES; label++) {
            show(PairRecogniser.first(label), PairRecogniser.firstName(label),
                    PairRecogniser.second(label), PairRecogniser.secondName(label));
        }
        PairRecogniser recogniser = new PairRecogniser();
        PairRecogniser.Result result = new PairRecogniser.Result();
        StringBuilder labels = new StringBuilder();
        for (int time = 0; time < 700; time++) {
            if (recogniser.push(sampleAt(time, PairRecogniser.CHANNELS))) {
                recogniser.classify(result);
                labels.append(result.label).append(':').append(result.confidence).append(';');
            }
        }
        show(labels);
    }

    private static float[] event(int time, int from) {
        short[] sample = sampleAt(time, 6);
        return new float[] {sample[from] / 256f, sample[from + 1] / 256f, sample[from + 2] / 256f};
    }

    /** The rate changes after 300 events, and a gap follows 200 later. */
    private static void adapt(int firstHz, int secondHz, int jitterNanos) {
        int[] seen = new int[2];
        SensorAdapter adapter = new SensorAdapter(RATE_HZ, CHANNELS, new SensorAdapter.Sink() {
            @Override
            public void onSample(short[] sample) {
                seen[0]++;
                seen[1] = 31 * seen[1] + Arrays.hashCode(sample);
            }

            @Override
            public void onGap() {
                show("gap", firstHz, secondHz, seen);
            }
        });
        long nanos = 0;
        for (int time = 0; time < 700; time++) {
            nanos += 1_000_000_000 / (time == 500 ? 1 : time < 300 ? firstHz : secondHz);
            long stamp = nanos + time * time * 7919L % (jitterNanos + 1);
            adapter.accelerometer(stamp, event(time, 0));
            adapter.gyroscope(stamp + 1_000_000, event(time, 3));
        }
        adapter.finish();
    }

    private static void align() {
        SensorAligner.Sink sink = (nanos, row)
                -> show(nanos, Arrays.stream(row).mapToLong(x -> Math.round(x * 1e6)).toArray());
        SensorAligner aligner = new SensorAligner(6, sink);
        for (int time = 0; time < 4; time++) {
            aligner.accelerometer(time * 20_000_000L, event(128 + time, 0));
            aligner.gyroscope(time * 20_000_000L + 5_000_000, event(128 + time, 3));
        }
        aligner.reset();
    }
}
