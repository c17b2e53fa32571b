package harembed.demo;

import android.app.Service;
import android.content.Context;
import android.content.Intent;
import android.hardware.Sensor;
import android.os.Handler;
import android.os.HandlerThread;
import android.os.IBinder;
import android.os.Looper;
import android.os.PowerManager;
import android.os.SystemClock;
import harembed.demo.core.MotionListener;
import harembed.demo.core.MotionModel;
import harembed.demo.core.Recognition;
import harembed.demo.core.Recorder;
import harembed.demo.core.StepCounting;
import harembed.demo.core.Teaching;

/**
 * Keeps recognition, recording and teaching going with the screen off. Commands run on the main
 * thread, and sensor events on a thread of their own.
 */
public final class SensingService extends Service {
    static final String RECOGNISE = "recognise";
    static final String STOP_RECOGNISING = "stop_recognising";
    static final String STOP_RECORDING = "stop_recording";
    static final String STOP_TEACHING = "stop_teaching";
    static final String STOP_ALL = "stop_all";

    private static final String RECORD = "record";
    private static final String TEACH = "teach";
    private static final String LABEL = "label";
    private static final String SUBJECT = "subject";
    private static final String BY_POCKET = "by_pocket";
    private static final long REVIEW_MILLIS = 1000;

    private final Handler mainThread = new Handler(Looper.getMainLooper());
    private final Runnable review = this::review;
    private App app;
    private Handler sensorThread;
    private OngoingNotification notification;
    private PowerManager.WakeLock wakeLock;
    private SensorFeed recognitionFeed;
    private SensorFeed recorderFeed;
    private SensorFeed teachingFeed;
    private StepCounting stepCounting;
    private int lastStartId;

    static Intent command(Context context, String action) {
        return new Intent(context, SensingService.class).setAction(action);
    }

    static Intent record(Context context, String label, String subject, boolean byPocket) {
        return command(context, RECORD)
                .putExtra(LABEL, label)
                .putExtra(SUBJECT, subject)
                .putExtra(BY_POCKET, byPocket);
    }

    static Intent teach(Context context, int label) {
        return command(context, TEACH).putExtra(LABEL, label);
    }

    @Override
    public void onCreate() {
        app = App.of(this);
        notification = new OngoingNotification(this);
        // Without it the processor sleeps when the screen does, and events are lost.
        wakeLock = getSystemService(PowerManager.class)
                           .newWakeLock(PowerManager.PARTIAL_WAKE_LOCK, "harembed:sensing");
        wakeLock.setReferenceCounted(false);
        HandlerThread thread = new HandlerThread("sensors");
        thread.start();
        sensorThread = new Handler(thread.getLooper());
    }

    /** The intent is null when Android restarts the service in a new process. */
    @Override
    public int onStartCommand(Intent intent, int flags, int startId) {
        lastStartId = startId;
        String action = intent == null ? null : intent.getAction();
        if (intent == null && app.wantsRecognition()) {
            // If this fails the wish stays, so that the live screen tries again and says why.
            startRecognising();
        } else if (RECOGNISE.equals(action)) {
            startRecognising();
            app.wantRecognition(recognitionFeed != null);
        } else if (RECORD.equals(action)) {
            startRecording(intent);
        } else if (TEACH.equals(action)) {
            startTeaching(intent.getIntExtra(LABEL, 0));
        }
        if (STOP_RECOGNISING.equals(action) || STOP_ALL.equals(action)) {
            app.wantRecognition(false);
            stopRecognising();
        }
        if (STOP_RECORDING.equals(action) || STOP_ALL.equals(action)) {
            stopRecording();
        }
        if (STOP_TEACHING.equals(action) || STOP_ALL.equals(action)) {
            stopTeaching(Teaching.State.CANCELLED);
        }
        review();
        return START_STICKY;
    }

    @Override
    public void onDestroy() {
        mainThread.removeCallbacks(review);
        stopRecognising();
        stopRecording();
        stopTeaching(Teaching.State.INTERRUPTED);
        // The processor must stay awake until the files are closed.
        sensorThread.post(wakeLock::release);
        sensorThread.getLooper().quitSafely();
    }

    @Override
    public IBinder onBind(Intent intent) {
        return null;
    }

    private void startRecognising() {
        if (recognitionFeed != null || !enterForeground()) {
            return;
        }
        Recognition recognition = app.newRecognition();
        stepCounting = new StepCounting(app.steps);
        // Steps need gravity, which the events for some models lack.
        MotionListener listener =
                recognition.model.gravity() ? recognition.and(stepCounting) : recognition;
        recognitionFeed = startedFor(recognition.model, listener);
        if (recognitionFeed != null) {
            app.noteStarted(recognition);
        }
    }

    /** It records every axis that the phone has, with gravity, whatever the model reads. */
    private void startRecording(Intent intent) {
        if (app.isRecording() || !enterForeground()) {
            return;
        }
        stopRecording();
        boolean hasGyroscope = SensorFeed.phoneHas(this, Sensor.TYPE_GYROSCOPE);
        Recorder recorder = new Recorder(app.recordings, intent.getStringExtra(LABEL),
                intent.getStringExtra(SUBJECT), hasGyroscope ? 6 : 3,
                intent.getBooleanExtra(BY_POCKET, false), app);
        SensorFeed feed = new SensorFeed(this, true, recorder, recorder.pocket);
        recorderFeed = started(feed, app.newModel(), recorder.axes);
        app.recorder = recorderFeed == null ? null : recorder;
    }

    private void startTeaching(int label) {
        if (app.lesson() == null || app.isTeaching() || !enterForeground()) {
            return;
        }
        stopTeaching(Teaching.State.INTERRUPTED);
        app.teaching = app.newTeaching(label);
        teachingFeed = startedFor(app.teaching.model, app.teaching);
    }

    /** The sensors that the model reads, or null if they would not start. */
    private SensorFeed startedFor(MotionModel model, MotionListener listener) {
        if (!model.gravity() && !SensorFeed.phoneHas(this, Sensor.TYPE_LINEAR_ACCELERATION)) {
            app.problem = getString(R.string.no_linear_acceleration);
            return null;
        }
        return started(new SensorFeed(this, model.gravity(), listener, null), model, model.axes());
    }

    /** Returns null if the sensors would not start. */
    private SensorFeed started(SensorFeed feed, MotionModel model, int axes) {
        if (feed.start(model.sensorRateHz(), axes, sensorThread)) {
            return feed;
        }
        app.problem = getString(R.string.sensor_failed);
        return null;
    }

    private void stopRecognising() {
        if (recognitionFeed != null) {
            recognitionFeed.stop();
            sensorThread.post(app.recognition::finish);
            sensorThread.post(stepCounting::finish);
            recognitionFeed = null;
            app.recognition = null;
        }
    }

    private void stopRecording() {
        if (recorderFeed != null) {
            recorderFeed.stop();
            sensorThread.post(app.recorder::finish);
            recorderFeed = null;
        }
    }

    private void stopTeaching(Teaching.State reason) {
        if (app.teaching != null) {
            app.teaching.abandon(reason);
        }
        if (teachingFeed != null) {
            teachingFeed.stop();
            teachingFeed = null;
        }
    }

    private boolean enterForeground() {
        if (!Permissions.allowSensing(this)) {
            app.problem = getString(R.string.permission_needed);
            return false;
        }
        try {
            notification.enterForeground(status(), Status.ofGesturesInBrief(app));
        } catch (IllegalStateException | SecurityException refusal) {
            // From API 31 Android may refuse a start from the background.
            app.problem = getString(R.string.start_refused, refusal.getMessage());
            return false;
        }
        wakeLock.acquire();
        return true;
    }

    /** Teaching ends by itself, and a recording can: out of the pocket, or out of space. */
    private void review() {
        mainThread.removeCallbacks(review);
        if (!app.isRecording()) {
            stopRecording();
        }
        if (teachingFeed != null && app.isTeaching()) {
            app.teaching.watch(SystemClock.elapsedRealtime());
        } else {
            stopTeaching(Teaching.State.INTERRUPTED);
        }
        if (recognitionFeed == null && recorderFeed == null && teachingFeed == null) {
            stopForeground(STOP_FOREGROUND_REMOVE);
            stopSelf(lastStartId);
        } else {
            notification.update(status(), Status.ofGesturesInBrief(app));
            mainThread.postDelayed(review, REVIEW_MILLIS);
        }
    }

    private String status() {
        if (app.isTeaching()) {
            return Status.ofTeaching(app);
        }
        if (recorderFeed != null) {
            return Status.ofRecorder(app);
        }
        return recognitionFeed != null ? Status.ofRecognition(app) : getString(R.string.listening);
    }
}
