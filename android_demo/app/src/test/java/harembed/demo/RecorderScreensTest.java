package harembed.demo;

import static android.hardware.Sensor.TYPE_ACCELEROMETER;
import static android.hardware.Sensor.TYPE_GYROSCOPE;
import static android.hardware.Sensor.TYPE_LIGHT;
import static android.hardware.Sensor.TYPE_PROXIMITY;
import static harembed.demo.SimulatedPhone.text;
import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertFalse;
import static org.junit.Assert.assertNotNull;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertThrows;
import static org.junit.Assert.assertTrue;
import static org.robolectric.Shadows.shadowOf;

import android.app.Activity;
import android.app.AlertDialog;
import android.content.Intent;
import android.database.Cursor;
import android.net.Uri;
import android.os.ParcelFileDescriptor;
import android.widget.CheckBox;
import android.widget.EditText;
import android.widget.ListView;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.zip.ZipInputStream;
import org.junit.Test;
import org.junit.runner.RunWith;
import org.robolectric.Robolectric;
import org.robolectric.RobolectricTestRunner;

@RunWith(RobolectricTestRunner.class)
public class RecorderScreensTest {
    private SimulatedPhone phone;
    private RecorderActivity screen;

    private void open(int... sensors) {
        phone = new SimulatedPhone(sensors);
        screen = phone.open(RecorderActivity.class);
        screen.<EditText>findViewById(R.id.label).setText("skipping ");
        screen.<EditText>findViewById(R.id.subject).setText("s1");
    }

    private File record() {
        phone.tap(screen, R.id.toggle);
        phone.walk(14);
        phone.tap(screen, R.id.toggle);
        return phone.app.recorder.file();
    }

    @Test
    public void itRecordsTheCanonicalTable() throws IOException {
        open(TYPE_ACCELEROMETER, TYPE_GYROSCOPE);
        File file = record();
        List<String> lines = Files.readAllLines(file.toPath());
        assertEquals(
                "time_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps,label,subject,recording", lines.get(0));
        assertEquals(1 + 400, lines.size());
        assertTrue(lines.get(1).contains(",skipping,s1,"));
        assertEquals("Kept 4 s in " + file.getName(), text(screen, R.id.status));
        assertNull(phone.service);
    }

    @Test
    public void thePocketStartsAndStopsIt() {
        open(TYPE_ACCELEROMETER, TYPE_PROXIMITY, TYPE_LIGHT);
        screen.<CheckBox>findViewById(R.id.by_pocket).setChecked(true);
        phone.tap(screen, R.id.toggle);
        phone.walk(20);
        assertEquals("Put the phone in a pocket", text(screen, R.id.status));
        phone.sense(TYPE_LIGHT, 0);
        phone.sense(TYPE_PROXIMITY, 0);
        phone.walk(17);
        phone.sense(TYPE_PROXIMITY, 5);
        phone.walk(3);
        assertTrue(text(screen, R.id.status).startsWith("Kept 7 s"));
        assertNull(phone.service);
    }

    @Test
    public void recognitionGoesOnWhenARecordingEnds() {
        open(TYPE_ACCELEROMETER, TYPE_GYROSCOPE);
        phone.deliver(SensingService.command(phone.app, SensingService.RECOGNISE));
        assertNotNull(record());
        assertNotNull(phone.service);
        assertEquals(1, shadowOf(phone.sensors).getListeners().stream().distinct().count());
    }

    @Test
    public void aRecordingOutlivesTheProcess() throws IOException {
        open(TYPE_ACCELEROMETER);
        phone.tap(screen, R.id.toggle);
        phone.walk(14);
        assertTrue(phone.app.recordings.list().isEmpty());
        phone.killProcess();
        assertEquals(
                1 + 400, Files.readAllLines(phone.app.recordings.list().get(0).toPath()).size());
    }

    @Test
    public void itNeedsASubjectAndForThePocketASensor() {
        open(TYPE_ACCELEROMETER);
        assertFalse(screen.findViewById(R.id.by_pocket).isEnabled());
        EditText subject = screen.findViewById(R.id.subject);
        subject.setText(" ");
        phone.tap(screen, R.id.toggle);
        assertNotNull(subject.getError());
        assertNull(phone.service);
    }

    @Test
    @SuppressWarnings("deprecation") // The typed getParcelableExtra needs API 33.
    public void aSharedRecordingCanBeReadAndNotWritten() throws IOException {
        open(TYPE_ACCELEROMETER);
        record
        ();
        record
        ();
        File file = phone.app.recordings.list().get(1);
        RecordingsActivity list = phone.open(RecordingsActivity.class);
        phone.tap(list, R.id.share_all);
        Intent send =
                shadowOf(list).getNextStartedActivity().getParcelableExtra(Intent.EXTRA_INTENT);
        assertEquals(2, send.getParcelableArrayListExtra(Intent.EXTRA_STREAM).size());
        assertEquals(Intent.FLAG_GRANT_READ_URI_PERMISSION, send.getFlags());

        Uri uri = send.getClipData().getItemAt(1).getUri();
        RecordingsProvider provider = Robolectric.setupContentProvider(RecordingsProvider.class);
        try (Cursor cursor = phone.app.getContentResolver().query(uri, null, null, null, null);
                ParcelFileDescriptor shared = provider.openFile(uri, "r")) {
            assertTrue(cursor.moveToFirst());
            assertEquals(file.getName(), cursor.getString(0));
            byte[] content = new byte[cursor.getInt(1)];
            new DataInputStream(new FileInputStream(shared.getFileDescriptor())).readFully(content);
            assertArrayEquals(Files.readAllBytes(file.toPath()), content);
        }
        assertThrows(FileNotFoundException.class, () -> provider.openFile(uri, "w"));
        Uri other = uri.buildUpon().path("absent.csv").build();
        assertThrows(FileNotFoundException.class, () -> provider.openFile(other, "r"));
    }

    @Test
    public void recordingsAreSavedWhereTheUserChooses() throws IOException {
        open(TYPE_ACCELEROMETER);
        File file = record();
        Uri target = Uri.parse("content://documents/recordings.zip");
        ByteArrayOutputStream saved = new ByteArrayOutputStream();
        shadowOf(phone.app.getContentResolver()).registerOutputStream(target, saved);
        RecordingsActivity list = phone.open(RecordingsActivity.class);
        phone.tap(list, R.id.save_all);
        shadowOf(list).receiveResult(shadowOf(list).getNextStartedActivity(), Activity.RESULT_OK,
                new Intent().setData(target));
        SimulatedPhone.awaitEnd(SimulatedPhone.thread("save"));
        ZipInputStream archive = new ZipInputStream(new ByteArrayInputStream(saved.toByteArray()));
        assertEquals(file.getName(), archive.getNextEntry().getName());
    }

    @Test
    public void deletionAsksFirst() {
        open(TYPE_ACCELEROMETER);
        File file = record();
        RecordingsActivity list = phone.open(RecordingsActivity.class);
        list.<ListView>findViewById(R.id.list).performItemClick(null, 0, 0);
        phone.answer(AlertDialog.BUTTON_NEUTRAL);
        assertTrue(file.exists());
        phone.answer(AlertDialog.BUTTON_POSITIVE);
        assertFalse(file.exists());
        assertFalse(list.findViewById(R.id.save_all).isEnabled());
    }
}
