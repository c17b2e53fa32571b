package harembed.demo;

import android.content.Intent;
import android.os.Bundle;
import android.view.View;
import harembed.demo.core.ActivityRecognition;
import harembed.demo.core.GestureModel;
import harembed.demo.core.MotionModel;
import harembed.demo.core.Recognition;
import harembed.demo.core.StepCounting;
import harembed.demo.core.StoredLesson;
import java.util.Map;
import java.util.StringJoiner;

/** The trace of the SMV, with the activity and today's totals, or the last gesture and counts. */
public final class LiveActivity extends Screen {
    private boolean showsGestures;

    @Override
    protected void onCreate(Bundle saved) {
        super.onCreate(saved);
        setContentView(R.layout.live);
        findViewById(R.id.toggle).setOnClickListener(view -> toggle());
        findViewById(R.id.open_recorder)
                .setOnClickListener(
                        view -> startActivity(new Intent(this, RecorderActivity.class)));
        View teach = findViewById(R.id.open_teach);
        teach.setVisibility(app.lesson() == null ? View.GONE : View.VISIBLE);
        teach.setOnClickListener(view -> startActivity(new Intent(this, TeachActivity.class)));
        MotionModel model = app.newModel();
        showsGestures = model instanceof GestureModel;
        findViewById(R.id.no_medical_device)
                .setVisibility(Status.findsImpacts(model) ? View.VISIBLE : View.GONE);
        findViewById(R.id.steps).setVisibility(model.gravity() ? View.VISIBLE : View.GONE);
        show(R.id.model, describe(model));
    }

    /** Picks up after a force stop or a restart of the phone, or says why it cannot. */
    @Override
    protected void onResume() {
        super.onResume();
        findViewById(R.id.set_aside).setVisibility(isLessonSetAside() ? View.VISIBLE : View.GONE);
        if (!app.wantsRecognition() || app.recognition != null) {
            return;
        }
        try {
            startService(SensingService.command(this, SensingService.RECOGNISE));
        } catch (IllegalStateException refusal) {
            // Android 9 may still count an app that is resuming as being in the background.
            app.problem = getString(R.string.start_refused, refusal.getMessage());
        }
    }

    @Override
    void refresh() {
        Recognition recognition = app.recognition;
        show(R.id.activity, Status.ofRecognition(app));
        if (showsGestures) {
            showGestures();
        } else {
            show(R.id.confidence, describeWindow((ActivityRecognition) recognition));
            show(R.id.period, getString(R.string.today));
            show(R.id.totals, describeTotals());
        }
        show(R.id.steps, getString(R.string.steps_today, StepCounting.today(app.steps)));
        show(R.id.toggle, getString(recognition == null ? R.string.start : R.string.stop));
        TraceView trace = findViewById(R.id.trace);
        trace.show(recognition == null ? null : recognition.trace);
    }

    private void showGestures() {
        show(R.id.confidence, Status.ofLastGesture(app));
        if (app.gestures == null) {
            show(R.id.period, getString(R.string.gestures));
            show(R.id.totals, getString(R.string.no_totals));
        } else {
            String since = Status.ofTime(app.gestures.sinceMillis);
            show(R.id.period, getString(R.string.gestures_since, since));
            show(R.id.totals, Status.ofCounts(app, "\n"));
        }
    }

    private void toggle() {
        if (app.recognition == null) {
            startSensing(SensingService.command(this, SensingService.RECOGNISE));
        } else {
            startService(SensingService.command(this, SensingService.STOP_RECOGNISING));
        }
    }

    /** Whether only other models have been taught. */
    private boolean isLessonSetAside() {
        StoredLesson lesson = app.lesson();
        return (lesson == null || lesson.isEmpty()) && StoredLesson.anyIn(app.lessonFolder());
    }

    private String describe(MotionModel model) {
        int sensors = model.axes() == 6 ? R.string.model_six_axes : R.string.model_three_axes;
        boolean isFallback = model.axes() < app.models.apply(true).axes();
        String text =
                getString(isFallback ? R.string.model_no_gyroscope : sensors, model.sensorRateHz());
        return model.gravity() ? text : getString(R.string.model_without_gravity, text);
    }

    private String describeWindow(ActivityRecognition recognition) {
        if (recognition == null || !recognition.hasResult()) {
            return "";
        }
        String label = recognition.label();
        return label == null ? getString(R.string.window_without_activity)
                             : getString(R.string.window, Status.ofLabel(app, label),
                                       recognition.confidencePercent());
    }

    private String describeTotals() {
        StringJoiner lines = new StringJoiner("\n").setEmptyValue(getString(R.string.no_totals));
        for (Map.Entry<String, Long> total : app.totals.today().entrySet()) {
            String name = Status.ofLabel(app, total.getKey());
            lines.add(getString(R.string.total, name, total.getValue() / 60_000.0));
        }
        return lines.toString();
    }
}
