import com.sun.management.ThreadMXBean;
import harembed.demo.core.ActivityRecognition;
import harembed.demo.core.DailyTotals;
import harembed.demo.core.GestureModel;
import harembed.demo.core.GestureRecognition;
import harembed.demo.core.Models;
import harembed.demo.core.MotionListener;
import harembed.demo.core.MotionModel;
import harembed.demo.core.Problems;
import harembed.demo.core.Recognition;
import harembed.demo.core.Recorder;
import harembed.demo.core.RecordingFolder;
import harembed.demo.core.StoredLesson;
import harembed.demo.core.TeachableModel;
import harembed.demo.core.Teaching;
import harembed.demo.model.runtime.SensorAdapter;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Plays sensor events from stdin into the app's classes. phone.py is the other end. */
public final class Phone {
    private static final int ACCELEROMETER = 0;
    private static final int GYROSCOPE = 1;
    private static final int FINISH = 2;

    private static final PrintStream OUT = new PrintStream(new BufferedOutputStream(System.out));

    private Phone() {}

    public static void main(String[] arguments) throws IOException {
        switch (arguments[0]) {
            case "samples":
                samples(Integer.parseInt(arguments[1]), Integer.parseInt(arguments[2]));
                break;
            case "labels":
                labels(Models.forPhone(arguments[1].equals("6")));
                break;
            case "gestures":
                gestures((GestureModel) Models.forPhone(arguments[1].equals("6")));
                break;
            case "allocation":
                allocation(Models.forPhone(arguments[1].equals("6")), Long.parseLong(arguments[2]));
                break;
            case "record":
                record
                (new RecordingFolder(new File(arguments[1])),
                        URLDecoder.decode(arguments[2], "UTF-8"),
                        URLDecoder.decode(arguments[3], "UTF-8"), Integer.parseInt(arguments[4]));
                break;
            case "teach":
                teach(new File(arguments[1]), Integer.parseInt(arguments[2]));
                break;
            case "recognise":
                recognise(new File(arguments[1]));
                break;
            case "recover":
                new RecordingFolder(new File(arguments[1])).recover();
                break;
            case "zip":
                new RecordingFolder(new File(arguments[1])).zip(new FileOutputStream(arguments[2]));
                break;
            default:
                throw new IllegalArgumentException(arguments[0]);
        }
        OUT.flush();
    }

    /** Prints a line of counts for each stretch. */
    private static void samples(int rateHz, int axes) throws IOException {
        Adapted adapted = new Adapted(rateHz, axes, sample -> {
            for (short count : sample) {
                OUT.print(count + " ");
            }
        }, OUT::println);
        play(adapted, adapted.adapter::finish);
    }

    /** Prints a line of labels for each stretch. */
    private static void labels(MotionModel model) throws IOException {
        Consumer<short[]> classify = sample -> {
            if (model.feed(sample)) {
                OUT.print(model.label() + " ");
            }
        };
        Adapted adapted = new Adapted(model.sensorRateHz(), model.axes(), classify, () -> {
            model.reset();
            OUT.println();
        });
        play(adapted, adapted.adapter::finish);
    }

    /**
     * Prints a line for each gesture: its place among the counts, its confidence, its start on the
     * events' clock and its duration. The last line has the counts, and 1 if it finds impacts.
     */
    private static void gestures(GestureModel model) throws IOException {
        long[] nowNanos = {0};
        GestureRecognition recognition =
                new GestureRecognition(model, () -> nowNanos[0] / 1_000_000);
        List<String> names = new ArrayList<>(recognition.counts().keySet());
        Set<GestureRecognition.Gesture> heard = new LinkedHashSet<>();
        play(new MotionListener() {
            @Override
            public void accelerometer(long nanos, float[] values) {
                nowNanos[0] = nanos;
                recognition.accelerometer(nanos, values);
                heard.add(recognition.last());
            }

            @Override
            public void gyroscope(long nanos, float[] values) {
                recognition.gyroscope(nanos, values);
                heard.add(recognition.last());
            }
        }, recognition::finish);
        heard.add(recognition.last());
        heard.remove(null);
        for (GestureRecognition.Gesture one : heard) {
            OUT.println(names.indexOf(one.name) + " " + one.confidencePercent + " "
                    + one.beganMillis + " " + one.durationMillis);
        }
        recognition.counts().values().forEach(count -> OUT.print(count + " "));
        OUT.println(model.findsImpacts() ? 1 : 0);
    }

    /** Prints the bytes allocated and the windows classified, for each of some rounds. */
    private static void allocation(MotionModel model, long periodNanos) {
        ThreadMXBean meter = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        long thread = 1;
        int[] windows = {0};
        Adapted adapted = new Adapted(model.sensorRateHz(), model.axes(),
                sample -> windows[0] += model.feed(sample) ? 1 : 0, model::reset);
        float[] values = new float[3];
        long nanos = 0;
        for (int round = 0; round < 4; round++) {
            windows[0] = 0;
            long idle = meter.getThreadAllocatedBytes(thread);
            long before = meter.getThreadAllocatedBytes(thread);
            for (int event = 0; event < 50_000; event++) {
                nanos += event % 10_000 == 0 ? 1000 * periodNanos : periodNanos;
                values[event % 3] = event * 7919 % 4000 / 200f;
                adapted.accelerometer(nanos, values);
                adapted.gyroscope(nanos + periodNanos / 3, values);
            }
            long after = meter.getThreadAllocatedBytes(thread);
            if (before <= 0) {
                throw new IllegalStateException("The meter is off.");
            }
            OUT.println(after - before - (before - idle) + " " + windows[0]);
        }
    }

    private static void record(RecordingFolder folder, String label, String subject, int axes)
            throws IOException {
        Recorder recorder = new Recorder(folder, label, subject, axes, false, new Fatal());
        play(recorder, recorder::finish);
    }

    private static void teach(File folder, int label) throws IOException {
        StoredLesson lesson = new StoredLesson(folder, teachable(), new Fatal());
        play(new Teaching(teachable(), label, lesson, state -> {}, new Fatal()), () -> {});
    }

    /** Prints the last label of each stretch, by the lesson in the folder. */
    private static void recognise(File folder) throws IOException {
        StoredLesson lesson = new StoredLesson(folder, teachable(), new Fatal());
        DailyTotals totals = new DailyTotals(new File(folder, "totals"), () -> 0, new Fatal());
        TeachableModel model = teachable();
        Recognition recognition = new ActivityRecognition(model, lesson, totals);
        Adapted adapted =
                new Adapted(model.sensorRateHz(), model.axes(), recognition::onSample, () -> {
                    OUT.println(model.label());
                    recognition.onGap();
                });
        play(adapted, adapted.adapter::finish);
    }

    private static TeachableModel teachable() {
        return (TeachableModel) Models.forPhone(true);
    }

    /** Any other kind of event is answered with a line, once those before it have been handled. */
    private static void play(MotionListener listener, Runnable finish) throws IOException {
        DataInputStream events = new DataInputStream(new BufferedInputStream(System.in));
        float[] values = new float[3];
        for (int kind; (kind = events.read()) >= 0;) {
            long nanos = events.readLong();
            for (int axis = 0; axis < 3; axis++) {
                values[axis] = events.readFloat();
            }
            if (kind == ACCELEROMETER) {
                listener.accelerometer(nanos, values);
            } else if (kind == GYROSCOPE) {
                listener.gyroscope(nanos, values);
            } else if (kind == FINISH) {
                finish.run();
            } else {
                OUT.println("handled");
                OUT.flush();
            }
        }
    }

    private static final class Adapted implements MotionListener, SensorAdapter.Sink {
        final SensorAdapter adapter;
        private final Consumer<short[]> onSample;
        private final Runnable onGap;

        Adapted(int rateHz, int axes, Consumer<short[]> onSample, Runnable onGap) {
            this.onSample = onSample;
            this.onGap = onGap;
            adapter = new SensorAdapter(rateHz, axes, this);
        }

        @Override
        public void accelerometer(long nanos, float[] values) {
            adapter.accelerometer(nanos, values);
        }

        @Override
        public void gyroscope(long nanos, float[] values) {
            adapter.gyroscope(nanos, values);
        }

        @Override
        public void onSample(short[] sample) {
            onSample.accept(sample);
        }

        @Override
        public void onGap() {
            onGap.run();
        }
    }

    private static final class Fatal implements Problems {
        @Override
        public void lessonNotSaved(IOException cause) {
            throw new UncheckedIOException(cause);
        }

        @Override
        public void lessonSetAside(String fileName, IOException cause) {
            throw new UncheckedIOException(cause);
        }

        @Override
        public void totalsNotSaved(IOException cause) {
            throw new UncheckedIOException(cause);
        }

        @Override
        public void totalsSetAside(String fileName, IOException cause) {
            throw new UncheckedIOException(cause);
        }

        @Override
        public void recordingNotWritten(IOException cause) {
            throw new UncheckedIOException(cause);
        }
    }
}
