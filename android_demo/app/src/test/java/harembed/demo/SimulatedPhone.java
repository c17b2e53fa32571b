package harembed.demo;

import static org.junit.Assert.assertFalse;
import static org.robolectric.Shadows.shadowOf;

import android.Manifest;
import android.app.Activity;
import android.app.AlertDialog;
import android.content.Intent;
import android.hardware.Sensor;
import android.hardware.SensorEvent;
import android.hardware.SensorEventListener;
import android.hardware.SensorManager;
import android.os.HandlerThread;
import android.os.Looper;
import android.widget.TextView;
import harembed.demo.core.ActivityModel;
import harembed.demo.core.Models;
import harembed.demo.core.MotionModel;
import harembed.demo.core.TeachableModel;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Comparator;
import org.robolectric.Robolectric;
import org.robolectric.RuntimeEnvironment;
import org.robolectric.android.controller.ServiceController;
import org.robolectric.shadows.SensorEventBuilder;
import org.robolectric.shadows.ShadowAlertDialog;
import org.robolectric.shadows.ShadowSensor;

/** Plays the parts of Android that Robolectric leaves to a test: sensors, and starting services. */
final class SimulatedPhone {
    final App app = App.of(RuntimeEnvironment.getApplication());
    final SensorManager sensors = app.getSystemService(SensorManager.class);

    /** Null while it is not running. */
    ServiceController<SensingService> service;

    private HandlerThread sensorThread;
    private long nanos;
    private int startId;

    SimulatedPhone(int... sensorTypes) {
        for (int type : sensorTypes) {
            Sensor sensor = ShadowSensor.newInstance(type);
            shadowOf(sensor).setMaximumRange(5);
            shadowOf(sensors).addSensor(sensor);
        }
        shadowOf(app).grantPermissions(
                Manifest.permission.ACTIVITY_RECOGNITION, Manifest.permission.POST_NOTIFICATIONS);
    }

    /** The app's models then claim to have been trained on acceleration without gravity. */
    void useModelsWithoutGravity() {
        app.models = hasGyroscope -> answering(Models.forPhone(hasGyroscope), "gravity", false);
    }

    /** The app's main model then claims to read the gyroscope, and its second one does not. */
    void useMainModelWithGyroscope() {
        app.models = hasGyroscope -> {
            MotionModel model = Models.forPhone(hasGyroscope);
            return hasGyroscope ? answering(model, "axes", 6) : model;
        };
    }

    /** The app's models then give this label to everything. */
    void useModelsThatSay(String label) {
        app.models = hasGyroscope -> answering(Models.forPhone(hasGyroscope), "labelName", label);
    }

    /** The app's models are then of a kind that cannot be taught. */
    void useModelsThatCannotBeTaught() {
        app.models = hasGyroscope -> {
            MotionModel model = Models.forPhone(hasGyroscope);
            return proxy(ActivityModel.class,
                    (proxy, method, arguments) -> method.invoke(model, arguments));
        };
    }

    private static MotionModel answering(MotionModel model, String name, Object answer) {
        Class<?> kind =
                model instanceof TeachableModel ? TeachableModel.class : ActivityModel.class;
        return proxy(kind, (proxy, method, arguments) -> {
            return method.getName().equals(name) ? answer : method.invoke(model, arguments);
        });
    }

    private static MotionModel proxy(Class<?> kind, InvocationHandler handler) {
        return (MotionModel) Proxy.newProxyInstance(
                kind.getClassLoader(), new Class<?>[] {kind}, handler);
    }

    boolean isListeningTo(int type) {
        Sensor sensor = sensors.getDefaultSensor(type);
        return shadowOf(sensors).getListeners().stream().anyMatch(
                listener -> shadowOf(sensors).hasListener(listener, sensor));
    }

    <T extends Activity> T open(Class<T> screen) {
        T activity = Robolectric.buildActivity(screen).setup().get();
        settle();
        return activity;
    }

    void tap(Activity screen, int id) {
        screen.findViewById(id).performClick();
        settle();
    }

    void answer(int button) {
        AlertDialog dialog = ShadowAlertDialog.getLatestAlertDialog();
        dialog.getButton(button).performClick();
        settle();
    }

    static String text(Activity screen, int id) {
        return screen.<TextView>findViewById(id).getText().toString();
    }

    /** Steps of 2 Hz, sensed at 100 Hz. */
    void walk(int seconds) {
        for (int event = 0; event < 100 * seconds; event++) {
            nanos += 10_000_000;
            float swing = (float) Math.sin(2 * Math.PI * 2 * nanos / 1e9);
            sense(Sensor.TYPE_ACCELEROMETER, 2 * swing * swing, 9.8f + 5 * swing, 1);
            sense(Sensor.TYPE_LINEAR_ACCELERATION, 2 * swing * swing, 5 * swing, 0);
            sense(Sensor.TYPE_GYROSCOPE, 2 * swing, 0.3f, swing * swing);
        }
        settle();
    }

    /** As walk, with the sway from side to side that every second step brings. */
    void stride(int seconds) {
        for (int event = 0; event < 100 * seconds; event++) {
            nanos += 10_000_000;
            double phase = 2 * Math.PI * 2 * nanos / 1e9;
            double bounce = 3 * Math.sin(phase) + Math.sin(2 * phase + 1);
            sense(Sensor.TYPE_ACCELEROMETER, 9.8f + (float) bounce,
                    1.2f * (float) Math.sin(phase / 2), (float) Math.cos(phase));
        }
        settle();
    }

    /** A gap in the events. */
    void leap(int seconds) {
        nanos += seconds * 1_000_000_000L;
    }

    /** One acceleration along x, sensed at 100 Hz. */
    void hold(float xInG, int events) {
        for (int event = 0; event < events; event++) {
            nanos += 10_000_000;
            sense(Sensor.TYPE_ACCELEROMETER, 9.80665f * xInG, 0, 0);
        }
        settle();
    }

    /** Only the listeners of that sensor hear it. */
    void sense(int type, float... values) {
        Sensor sensor = sensors.getDefaultSensor(type);
        if (sensor == null) {
            return;
        }
        SensorEvent event = SensorEventBuilder.newBuilder()
                                    .setSensor(sensor)
                                    .setTimestamp(nanos)
                                    .setValues(values)
                                    .build();
        for (SensorEventListener listener : shadowOf(sensors).getListeners()) {
            if (shadowOf(sensors).hasListener(listener, sensor)) {
                listener.onSensorChanged(event);
            }
        }
    }

    void deliver(Intent command) {
        if (service == null) {
            service = Robolectric.buildService(SensingService.class).create();
            sensorThread = (HandlerThread) thread("sensors");
        }
        service.get().onStartCommand(command, 0, ++startId);
    }

    /** What is in memory goes, with no call of onDestroy; what is stored stays. */
    void killProcess() {
        for (SensorEventListener listener : shadowOf(sensors).getListeners()) {
            sensors.unregisterListener(listener);
        }
        service = null;
        app.recognition = null;
        app.gestures = null;
        app.recorder = null;
        app.teaching = null;
        app.onCreate();
    }

    /** Delivers commands, and lets a second pass on every thread. */
    void settle() {
        for (Intent command; (command = shadowOf(app).getNextStartedService()) != null;) {
            deliver(command);
        }
        if (service != null) {
            shadowOf(sensorThread.getLooper()).idle();
        }
        shadowOf(Looper.getMainLooper()).idleFor(Duration.ofSeconds(1));
        if (service != null && shadowOf(service.get()).isStoppedBySelf()) {
            service.destroy();
            service = null;
            awaitEnd(sensorThread);
        }
    }

    /** The latest thread of this name, or null if there is none. */
    static Thread thread(String name) {
        return Thread.getAllStackTraces()
                .keySet()
                .stream()
                .filter(thread -> thread.getName().equals(name))
                .max(Comparator.comparingLong(Thread::getId))
                .orElse(null);
    }

    static void awaitEnd(Thread thread) {
        if (thread == null) {
            return;
        }
        try {
            thread.join(10_000);
        } catch (InterruptedException interruption) {
            throw new AssertionError(interruption);
        }
        assertFalse(thread.getName() + " did not end", thread.isAlive());
    }
}
