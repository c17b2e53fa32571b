package harembed.demo;

import static android.Manifest.permission.ACTIVITY_RECOGNITION;
import static android.Manifest.permission.POST_NOTIFICATIONS;
import static android.hardware.Sensor.TYPE_ACCELEROMETER;
import static android.hardware.Sensor.TYPE_GYROSCOPE;
import static android.hardware.Sensor.TYPE_LINEAR_ACCELERATION;
import static harembed.demo.SimulatedPhone.text;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNotNull;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertTrue;
import static org.junit.Assume.assumeTrue;
import static org.robolectric.Shadows.shadowOf;

import android.app.AlertDialog;
import android.app.Notification;
import android.content.pm.PackageManager;
import android.content.pm.ServiceInfo;
import android.provider.Settings;
import android.view.View;
import harembed.demo.core.ActivityModel;
import harembed.demo.core.ActivityRecognition;
import harembed.demo.core.Models;
import harembed.demo.core.StepCounting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.text.SimpleDateFormat;
import java.util.Date;
import java.util.Locale;
import java.util.Map;
import org.junit.Before;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.robolectric.RobolectricTestRunner;
import org.robolectric.annotation.Config;
import org.robolectric.shadows.ShadowPowerManager;

@RunWith(RobolectricTestRunner.class)
public class LiveScreenTest {
    private SimulatedPhone phone;
    private LiveActivity screen;

    /** GestureScreenTest has the other kind. */
    @Before
    public void needActivities() {
        assumeTrue(Models.forPhone(true) instanceof ActivityModel);
    }

    private void open(int... sensors) {
        phone = new SimulatedPhone(sensors);
        screen = phone.open(LiveActivity.class);
    }

    private void start() {
        open(TYPE_ACCELEROMETER, TYPE_GYROSCOPE);
        phone.tap(screen, R.id.toggle);
    }

    private void answerPermissions(int result) {
        int request = shadowOf(screen).getLastRequestedPermission().requestCode;
        String[] asked = shadowOf(screen).getLastRequestedPermission().requestedPermissions;
        screen.onRequestPermissionsResult(request, asked, new int[] {result});
        phone.settle();
    }

    @Test
    public void itShowsWhatTheModelSays() {
        start();
        assertEquals("Listening…", text(screen, R.id.activity));
        phone.walk(60);
        assertEquals(Status.orNoActivity(
                             phone.app, ((ActivityRecognition) phone.app.recognition).activity()),
                text(screen, R.id.activity));
        assertTrue(text(screen, R.id.confidence).startsWith("Latest window: "));
        assertEquals("Today", text(screen, R.id.period));
        assertEquals(View.GONE, screen.findViewById(R.id.no_medical_device).getVisibility());
    }

    @Test
    public void otherIsShownInWordsAndAddsToTheTotalsOfTheFirstRelease() throws IOException {
        phone = new SimulatedPhone(TYPE_ACCELEROMETER, TYPE_GYROSCOPE);
        String date = new SimpleDateFormat("yyyy-MM-dd", Locale.US).format(new Date());
        Path folder = Files.createDirectories(phone.app.getFilesDir().toPath().resolve("totals"));
        Path file = folder.resolve(date + ".txt");
        Files.write(file, "harembed-totals 1\n120000 static\n90000 walking\n".getBytes(UTF_8));
        phone.useModelsThatSay("other");
        screen = phone.open(LiveActivity.class);
        phone.tap(screen, R.id.toggle);
        phone.walk(60);
        assertEquals("other movement", text(screen, R.id.activity));
        assertTrue(text(screen, R.id.confidence).startsWith("Latest window: other movement, "));
        String totals = text(screen, R.id.totals);
        assertTrue(totals, totals.startsWith("other movement: "));
        assertTrue(totals, totals.endsWith("\nstatic: 2.0 min\nwalking: 1.5 min"));

        phone.tap(screen, R.id.toggle);
        String stored = new String(Files.readAllBytes(file), UTF_8);
        assertTrue(stored, stored.endsWith(" other\n120000 static\n90000 walking\n"));
        assertNull(phone.app.problem);
    }

    @Test
    public void itSensesInTheForegroundUntilTheNotificationStopsIt() {
        start();
        screen.finish();
        Notification notification = shadowOf(phone.service.get()).getLastForegroundNotification();
        assertTrue(ShadowPowerManager.getLatestWakeLock().isHeld());
        phone.walk(60);
        assertTrue(phone.app.recognition.hasResult());

        phone.deliver(shadowOf(notification.actions[0].actionIntent).getSavedIntent());
        phone.settle();
        assertNull(phone.service);
        assertFalse(phone.app.wantsRecognition());
        assertFalse(ShadowPowerManager.getLatestWakeLock().isHeld());
        assertTrue(shadowOf(phone.sensors).getListeners().isEmpty());
    }

    @Test
    public void totalsOutliveTheProcess() {
        start();
        phone.app.totals.add("100% <b>", 90_000);
        phone.walk(20);
        phone.tap(screen, R.id.toggle);
        Map<String, Long> before = phone.app.totals.today();
        phone.killProcess();
        assertEquals(before, phone.app.totals.today());
        assertTrue(text(phone.open(LiveActivity.class), R.id.totals).contains("100% <b>: 1.5 min"));
    }

    @Test
    public void stepsAreShownAndOutliveTheProcess() {
        start();
        assertEquals("Steps today: 0", text(screen, R.id.steps));
        phone.stride(60);
        phone.hold(1, 300);
        phone.tap(screen, R.id.toggle);
        long steps = StepCounting.today(phone.app.steps);
        assertEquals(120, steps, 5);
        assertEquals("Steps today: " + steps, text(screen, R.id.steps));
        assertFalse(phone.app.totals.today().containsKey("steps"));

        phone.killProcess();
        screen = phone.open(LiveActivity.class);
        assertEquals("Steps today: " + steps, text(screen, R.id.steps));
        phone.tap(screen, R.id.toggle);
        phone.stride(30);
        phone.leap(10);
        phone.stride(30);
        assertEquals(steps + 120, StepCounting.today(phone.app.steps), 10);
    }

    @Test
    public void recognitionGoesOnWhenAndroidRestartsTheService() {
        start();
        phone.killProcess();
        phone.deliver(null);
        phone.walk(60);
        assertTrue(phone.app.recognition.hasResult());
    }

    @Test
    public void aPhoneWithNoGyroscopeGetsAModelThatNeedsNone() {
        phone = new SimulatedPhone(TYPE_ACCELEROMETER);
        phone.useMainModelWithGyroscope();
        screen = phone.open(LiveActivity.class);
        phone.tap(screen, R.id.toggle);
        phone.walk(60);
        assertEquals(3, phone.app.recognition.model.axes());
        assertTrue(phone.app.recognition.hasResult());
        assertTrue(text(screen, R.id.model).contains("no gyroscope"));
    }

    @Test
    public void aGyroscopeIsMissedOnlyIfTheMainModelReadsIt() {
        open(TYPE_ACCELEROMETER);
        assertEquals(phone.app.models.apply(true).axes() == 6,
                text(screen, R.id.model).contains("no gyroscope"));
    }

    @Test
    public void aModelWithoutGravityGetsLinearAccelerationAndTheRecorderDoesNot() {
        phone = new SimulatedPhone(TYPE_ACCELEROMETER, TYPE_GYROSCOPE, TYPE_LINEAR_ACCELERATION);
        phone.useModelsWithoutGravity();
        screen = phone.open(LiveActivity.class);
        phone.tap(screen, R.id.toggle);
        phone.walk(20);
        assertTrue(phone.app.recognition.hasResult());
        assertFalse(phone.isListeningTo(TYPE_ACCELEROMETER));
        assertTrue(text(screen, R.id.model).contains("Gravity is removed"));

        phone.tap(screen, R.id.toggle);
        phone.deliver(SensingService.record(phone.app, "walking", "s1", false));
        assertTrue(phone.isListeningTo(TYPE_ACCELEROMETER));
        assertFalse(phone.isListeningTo(TYPE_LINEAR_ACCELERATION));
    }

    @Test
    public void aModelWithoutGravityIsRefusedOnAPhoneThatCannotRemoveIt() {
        open(TYPE_ACCELEROMETER, TYPE_GYROSCOPE);
        phone.useModelsWithoutGravity();
        phone.tap(screen, R.id.toggle);
        assertNull(phone.service);
        assertTrue(text(screen, R.id.problem).contains("no linear acceleration sensor"));
    }

    @Test
    public void aMissingAccelerometerIsExplained() {
        open();
        phone.tap(screen, R.id.toggle);
        assertNull(phone.service);
        assertTrue(text(screen, R.id.problem).contains("sensor is missing"));
        phone.tap(screen, R.id.problem);
        assertEquals("", text(screen, R.id.problem));
    }

    @Test
    @Config(sdk = 35)
    public void aRefusedPermissionLeadsToTheSettings() {
        open(TYPE_ACCELEROMETER);
        shadowOf(phone.app).denyPermissions(ACTIVITY_RECOGNITION);
        phone.tap(screen, R.id.toggle);
        assertArrayEquals(new String[] {ACTIVITY_RECOGNITION},
                shadowOf(screen).getLastRequestedPermission().requestedPermissions);
        answerPermissions(PackageManager.PERMISSION_DENIED);
        assertNull(phone.service);
        phone.answer(AlertDialog.BUTTON_POSITIVE);
        assertEquals(Settings.ACTION_APPLICATION_DETAILS_SETTINGS,
                shadowOf(screen).getNextStartedActivity().getAction());
    }

    @Test
    @Config(sdk = 35)
    public void itStartsOnceAllowedEvenWithoutNotifications() {
        open(TYPE_ACCELEROMETER);
        shadowOf(phone.app).denyPermissions(ACTIVITY_RECOGNITION, POST_NOTIFICATIONS);
        phone.tap(screen, R.id.toggle);
        shadowOf(phone.app).grantPermissions(ACTIVITY_RECOGNITION);
        answerPermissions(PackageManager.PERMISSION_GRANTED);
        assertNotNull(phone.app.recognition);
        assertEquals(ServiceInfo.FOREGROUND_SERVICE_TYPE_HEALTH,
                phone.service.get().getForegroundServiceType());
    }

    @Test
    @Config(sdk = 35)
    public void aRevokedPermissionStopsTheRestartAndIsExplained() {
        start();
        shadowOf(phone.app).denyPermissions(ACTIVITY_RECOGNITION);
        phone.killProcess();
        phone.deliver(null);
        assertTrue(shadowOf(phone.service.get()).isStoppedBySelf());
        assertNull(shadowOf(phone.service.get()).getLastForegroundNotification());

        phone.settle();
        phone.app.problem = null;
        assertTrue(
                text(phone.open(LiveActivity.class), R.id.problem).contains("Physical activity"));
        assertFalse(phone.app.wantsRecognition());
    }
}
