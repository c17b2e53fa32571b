import harembed.calm.*;
import harembed.fall.*;
import harembed.flick.*;
import harembed.mean.*;
import harembed.pupil.*;
import harembed.wave.*;
import harembed.wave.runtime.SensorAdapter;
import harembed.wave.runtime.SensorAligner;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.Arrays;
import java.util.List;

/**
 * Written against the second release, with every public name that it added to the Java. Never
 * change it. It reads counts from RATE.txt and a stored lesson from lesson.bin.
 */
public final class Program {
    private static short[][] samples;

    private Program() {}

    public static void main(String[] arguments) throws IOException {
        constants();
        units();
        readSamples("50.txt");
        bursts();
        falls();
        sleepingGyro();
        lessons();
        adapt();
        readSamples("25.txt");
        interrupted();
        readSamples("12.txt");
        averaged();
    }

    private static void show(Object... values) {
        System.out.print(Arrays.deepToString(values) + "\n");
    }

    private static void readSamples(String path) throws IOException {
        List<String> lines = Files.readAllLines(Paths.get(path));
        samples = new short[lines.size()][6];
        for (int time = 0; time < samples.length; time++) {
            String[] cells = lines.get(time).split(" ");
            for (int axis = 0; axis < 6; axis++) {
                samples[time][axis] = Short.parseShort(cells[axis]);
            }
        }
    }

    private static short[] sampleAt(int time, int axes) {
        return Arrays.copyOf(samples[time], axes);
    }

    private static String checksum(int[] scores, short[] features) {
        int sum = 0;
        for (int score : scores) {
            sum = 31 * sum + score;
        }
        for (short feature : features) {
            sum = 31 * sum + feature;
        }
        return String.format("%08x", sum);
    }

    private static void constants() {
        double[] rates = {
                PupilFeed.SENSOR_RATE_HZ, MeanFeed.SENSOR_RATE_HZ, FlickFeed.SENSOR_RATE_HZ};
        show(rates, PupilRecogniser.MODEL_HASH, PupilLesson.BYTES, MeanRecogniser.AVERAGED);
        show(WaveRecogniser.GESTURES, WaveRecogniser.CHANNELS, WaveRecogniser.WINDOW,
                WaveRecogniser.SPAN, WaveRecogniser.LABEL_BACKGROUND, WaveRecogniser.LABEL_TWIST);
        show(FallRecogniser.GESTURES, FallRecogniser.RATE_HZ, FallRecogniser.SPAN,
                FallRecogniser.LABEL_FALL, FallRecogniser.UNKNOWN);
    }

    private static void units() {
        for (short raw : new short[] {-32768, -1234, -1, 0, 7, 16383, 32767}) {
            short[] counts = {WaveRecogniser.accelFromCountsPerG(raw, 16384, 1),
                    WaveRecogniser.gyroFromCountsPerDps(raw, 164, 10),
                    WaveRecogniser.accelFromMgPerCount(raw, 732, 1000),
                    WaveRecogniser.gyroFromMdpsPerCount(raw, 875, 100)};
            show(raw, counts);
        }
    }

    /** Starts afresh in the middle of a gesture, and then streams everything. */
    private static void bursts() {
        WaveRecogniser recogniser = new WaveRecogniser();
        WaveFeed feed = new WaveFeed();
        WaveRecogniser.Result result = new WaveRecogniser.Result();
        for (int end : new int[] {235, samples.length}) {
            feed.reset();
            recogniser.reset();
            for (int time = 0; time < end; time++) {
                if (feed.feed(recogniser, sampleAt(time, WaveRecogniser.CHANNELS))) {
                    recogniser.classify(result);
                    long startMs = result.startMs;
                    int durationMs = result.durationMs;
                    show(time, WaveRecogniser.labelName(result.label), result.confidence,
                            checksum(result.scores, result.features), startMs, durationMs);
                }
            }
        }
    }

    private static void falls() {
        FallRecogniser recogniser = new FallRecogniser();
        FallFeed feed = new FallFeed();
        FallRecogniser.Result result = new FallRecogniser.Result();
        for (int time = 0; time < samples.length; time++) {
            if (feed.feed(recogniser, sampleAt(time, FallRecogniser.CHANNELS))) {
                recogniser.classify(result);
                show(time, FallRecogniser.labelName(result.label), result.confidence,
                        checksum(result.scores, result.features), result.startMs,
                        result.durationMs);
            }
        }
    }

    /** Started afresh in the middle of a gesture; asked too early; and asked too late. */
    private static void interrupted() {
        FlickRecogniser recogniser = new FlickRecogniser();
        FlickFeed feed = new FlickFeed();
        FlickRecogniser.Result result = new FlickRecogniser.Result();
        for (int end : new int[] {45, 3, 135, 160, 3, 80}) {
            feed.reset();
            recogniser.reset();
            for (int time = 0; time < end; time++) {
                feed.feed(recogniser, sampleAt(time, FlickRecogniser.CHANNELS));
            }
            recogniser.classify(result);
            show(result.status, result.skipped, result.label);
        }
    }

    private static void sleepingGyro() {
        CalmRecogniser recogniser = new CalmRecogniser();
        CalmFeed feed = new CalmFeed();
        CalmRecogniser.Result result = new CalmRecogniser.Result();
        boolean asleep = false;
        for (int time = 0; time < samples.length; time++) {
            if (recogniser.gyroMaySleep(samples[time]) != asleep) {
                asleep = !asleep;
                show(time, "asleep", asleep);
            }
            if (feed.feed(recogniser, Arrays.copyOf(sampleAt(time, asleep ? 3 : 6), 6))) {
                recogniser.classify(result);
                show(time, result.label, result.confidence,
                        checksum(result.scores, result.features));
            }
        }
    }

    private static void averaged() {
        MeanRecogniser recogniser = new MeanRecogniser();
        MeanFeed feed = new MeanFeed();
        MeanRecogniser.Result result = new MeanRecogniser.Result();
        int windows = 0;
        for (int time = 0; time < samples.length; time++) {
            boolean complete = feed.feed(recogniser, sampleAt(time, MeanRecogniser.CHANNELS));
            if (complete && ++windows % 7 != 0) {
                recogniser.classify(result);
                show(time, result.skipped, result.label, result.confidence,
                        checksum(result.scores, result.features));
            }
        }
    }

    private static void showLesson(PupilLesson lesson) {
        StringBuilder text = new StringBuilder();
        for (byte value : lesson.toBytes()) {
            text.append(String.format("%02x", value));
        }
        for (int label = PupilRecogniser.UNKNOWN; label <= PupilRecogniser.CLASSES; label++) {
            text.append(' ').append(lesson.windows(label));
        }
        show(text);
    }

    /** Over the styles of motion, near the end. Each three seconds are taught as one class. */
    private static void streamTaught(PupilLesson lesson, boolean teaching) {
        PupilRecogniser recogniser = new PupilRecogniser();
        PupilFeed feed = new PupilFeed();
        PupilRecogniser.Result result = new PupilRecogniser.Result();
        recogniser.classify(lesson, result);
        show(recogniser.teach(lesson, result, PupilRecogniser.LABEL_RUN));
        for (int time = samples.length - 1050; time < samples.length - 300; time++) {
            if (feed.feed(recogniser, sampleAt(time, PupilRecogniser.CHANNELS))) {
                recogniser.classify(lesson, result);
                show(time, result.label, result.confidence,
                        checksum(result.scores, result.features),
                        teaching && recogniser.teach(lesson, result, time / 150 % 6));
            }
        }
        showLesson(lesson);
    }

    private static void lessons() throws IOException {
        byte[] stored = Files.readAllBytes(Paths.get("lesson.bin"));
        PupilLesson lesson = new PupilLesson();
        streamTaught(lesson, true);
        show("as C taught it", Arrays.equals(lesson.toBytes(), stored));
        lesson.forget();
        showLesson(lesson);

        show(lesson.restore(stored));
        streamTaught(lesson, false);
        show(lesson.restore(Arrays.copyOf(stored, stored.length - 1)));
        stored[40] ^= 1;
        show(lesson.restore(stored));
        showLesson(lesson);
    }

    /** In about Android's units, and exact as floats. */
    private static float[] event(int time, int from, float countsPerUnit) {
        short[] sample = samples[time];
        return new float[] {sample[from] / countsPerUnit, sample[from + 1] / countsPerUnit,
                sample[from + 2] / countsPerUnit};
    }

    /** Gestures from a phone's events, with a gap among them. */
    private static void adapt() {
        WaveRecogniser recogniser = new WaveRecogniser();
        WaveFeed feed = new WaveFeed();
        WaveRecogniser.Result result = new WaveRecogniser.Result();
        SensorAdapter[] adapter = new SensorAdapter[1];
        SensorAdapter.Sink sink = new SensorAdapter.Sink() {
            @Override
            public void onSample(short[] sample) {
                if (feed.feed(recogniser, sample)) {
                    recogniser.classify(result);
                    long nanos = adapter[0].timestampOf(result.startMs);
                    show(nanos, result.label, checksum(result.scores, result.features));
                }
            }

            @Override
            public void onGap() {
                show("gap");
                feed.reset();
                recogniser.reset();
            }
        };
        adapter[0] = new SensorAdapter(WaveFeed.SENSOR_RATE_HZ, WaveRecogniser.CHANNELS, sink);
        for (int time = 0; time < 1000; time++) {
            long nanos = time * 20_000_000L + (time < 390 ? 7_000_000_000L : 9_000_000_000L);
            adapter[0].accelerometer(nanos, event(time, 0, 256));
            adapter[0].gyroscope(nanos + 1_000_000, event(time, 3, 1024));
        }
        adapter[0].finish();

        SensorAligner aligner = new SensorAligner(3, (nanos, row) -> show(nanos, row.length));
        aligner.accelerometer(5, event(0, 0, 256));
    }
}
