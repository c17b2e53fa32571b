package harembed.demo;

import android.app.Application;
import android.content.Context;
import android.content.SharedPreferences;
import android.hardware.Sensor;
import harembed.demo.core.ActivityModel;
import harembed.demo.core.ActivityRecognition;
import harembed.demo.core.DailyTotals;
import harembed.demo.core.GestureModel;
import harembed.demo.core.GestureRecognition;
import harembed.demo.core.Models;
import harembed.demo.core.MotionModel;
import harembed.demo.core.Problems;
import harembed.demo.core.Recognition;
import harembed.demo.core.Recorder;
import harembed.demo.core.RecordingFolder;
import harembed.demo.core.StepCounting;
import harembed.demo.core.StoredLesson;
import harembed.demo.core.TeachableModel;
import harembed.demo.core.Teaching;
import java.io.File;
import java.io.IOException;
import java.util.function.Function;

/** What the service and the screens share. */
public final class App extends Application implements Problems {
    /** A preference that is still set in the next process if this one is killed. */
    private static final String TEACHING = "teaching";

    /** By whether the phone has a gyroscope. Tests put in other models. */
    Function<Boolean, MotionModel> models = Models::forPhone;

    DailyTotals totals;
    DailyTotals steps;
    RecordingFolder recordings;
    /** Null while recognition is off. */
    Recognition recognition;
    /** The one at work, or else the last one; null before the first, and with activities. */
    GestureRecognition gestures;
    /** The one at work, or else the last one; null before the first. */
    Recorder recorder;
    /** The one at work, or else the last one; null before the first, and after forgetting. */
    Teaching teaching;
    /** Stays on the screens until it is dismissed. */
    volatile String problem;

    private StoredLesson lesson;
    private boolean isLessonLoaded;

    static App of(Context context) {
        return (App) context.getApplicationContext();
    }

    static RecordingFolder recordingsOf(Context context) {
        return new RecordingFolder(new File(context.getFilesDir(), "recordings"));
    }

    @Override
    public void onCreate() {
        super.onCreate();
        totals =
                new DailyTotals(new File(getFilesDir(), "totals"), System::currentTimeMillis, this);
        steps = new DailyTotals(new File(getFilesDir(), "steps"), StepCounting.SAVE_EVERY_STEPS,
                System::currentTimeMillis, this);
        recordings = recordingsOf(this);
        try {
            recordings.recover();
        } catch (IOException failure) {
            recordingNotWritten(failure);
        }
        isLessonLoaded = false;
        if (preferences().getBoolean(TEACHING, false)) {
            problem = getString(R.string.teaching_killed);
            noteTeaching(false);
        }
    }

    /** The model for this phone, with no samples yet. */
    MotionModel newModel() {
        return models.apply(SensorFeed.phoneHas(this, Sensor.TYPE_GYROSCOPE));
    }

    Recognition newRecognition() {
        MotionModel model = newModel();
        if (model instanceof GestureModel) {
            return new GestureRecognition((GestureModel) model, System::currentTimeMillis);
        }
        return new ActivityRecognition((ActivityModel) model, lesson(), totals);
    }

    void noteStarted(Recognition started) {
        recognition = started;
        gestures = started instanceof GestureRecognition ? (GestureRecognition) started : null;
    }

    /** Of the model for this phone; null if that cannot be taught. */
    StoredLesson lesson() {
        if (!isLessonLoaded) {
            MotionModel model = newModel();
            lesson = model instanceof TeachableModel
                    ? new StoredLesson(lessonFolder(), (TeachableModel) model, this)
                    : null;
            isLessonLoaded = true;
        }
        return lesson;
    }

    File lessonFolder() {
        return new File(getFilesDir(), "lessons");
    }

    /** Only for a model that can be taught. */
    Teaching newTeaching(int label) {
        noteTeaching(true);
        return new Teaching((TeachableModel) newModel(), label, lesson(), state -> {
            noteTeaching(state == Teaching.State.LISTENING);
            Cues.give(this, state);
        }, this);
    }

    /** Teaching that went on would store the old lesson again, with its own. */
    void forgetLesson() throws IOException {
        if (teaching != null) {
            teaching.abandon(Teaching.State.CANCELLED);
        }
        lesson().forget();
        teaching = null;
    }

    private void noteTeaching(boolean isUnderWay) {
        preferences().edit().putBoolean(TEACHING, isUnderWay).apply();
    }

    SharedPreferences preferences() {
        return getSharedPreferences("settings", MODE_PRIVATE);
    }

    /** Outlives the process, so that recognition goes on after Android has killed it. */
    boolean wantsRecognition() {
        return preferences().getBoolean("recognise", false);
    }

    void wantRecognition(boolean wanted) {
        preferences().edit().putBoolean("recognise", wanted).apply();
    }

    boolean isRecording() {
        return recorder != null && recorder.state() != Recorder.State.FINISHED;
    }

    boolean isTeaching() {
        return teaching != null && !teaching.isOver();
    }

    @Override
    public void lessonNotSaved(IOException cause) {
        problem = getString(R.string.lesson_not_saved, cause.getMessage());
    }

    @Override
    public void lessonSetAside(String fileName, IOException cause) {
        problem = getString(R.string.lesson_set_aside, cause.getMessage(), fileName);
    }

    @Override
    public void totalsNotSaved(IOException cause) {
        problem = getString(R.string.totals_not_saved, cause.getMessage());
    }

    @Override
    public void totalsSetAside(String fileName, IOException cause) {
        problem = getString(R.string.totals_set_aside, cause.getMessage(), fileName);
    }

    @Override
    public void recordingNotWritten(IOException cause) {
        problem = getString(R.string.recording_not_written, cause.getMessage());
    }
}
