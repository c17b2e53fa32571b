package harembed.demo.core;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Collections.singletonList;
import static org.junit.Assert.assertArrayEquals;
import static org.junit.Assert.assertEquals;
import static org.junit.Assert.assertNull;
import static org.junit.Assert.assertThrows;

import harembed.demo.core.Recorder.State;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.Rule;
import org.junit.Test;
import org.junit.rules.TemporaryFolder;

public class RecorderTest {
    @Rule public final TemporaryFolder temporary = new TemporaryFolder();

    private final HeardProblems problems = new HeardProblems();
    private Recorder recorder;
    private int events;

    private RecordingFolder folder() {
        return new RecordingFolder(temporary.getRoot());
    }

    private void start(boolean byPocket) {
        recorder = new Recorder(folder(), "walking", "s1", 3, byPocket, problems);
    }

    /** At 50 Hz. The x axis, in g, tells the time in seconds. */
    private void pass(int seconds) {
        for (int end = events + 50 * seconds; events < end; events++) {
            recorder.accelerometer(
                    events * 20_000_000L, new float[] {events * 9.80665f / 50, 0, 0});
        }
    }

    private void pass(int seconds, float centimetres, float lux) {
        recorder.pocket.light(lux);
        recorder.pocket.proximity(centimetres, 5);
        pass(seconds);
    }

    private void assertKept(double from, double to) throws IOException {
        List<String> lines = Files.readAllLines(recorder.file().toPath());
        assertEquals(from, Double.parseDouble(lines.get(1).split(",")[1]), 1e-3);
        assertEquals(Math.round((to - from) * 50), lines.size() - 1);
        assertEquals(Math.round(to - from), recorder.keptSeconds());
    }

    @Test
    public void theTimeInThePocketIsKeptLessFiveSecondsAtEachEnd() throws IOException {
        start(true);
        pass(7, 5, 300);
        assertEquals(State.WAITING_FOR_POCKET, recorder.state());
        pass(30, 0, 0);
        assertEquals(State.RECORDING, recorder.state());
        pass(3, 5, 300);
        assertEquals(State.FINISHED, recorder.state());
        assertKept(12, 32);
    }

    @Test
    public void aLooseOrSunlitPocketDoesNotEndIt() throws IOException {
        start(true);
        pass(12, 0, 0);
        pass(1, 5, 0);
        pass(12, 0, 0);
        pass(12, 0, 400);
        recorder.finish();
        assertKept(5, 32);
    }

    @Test
    public void aHandOverTheSensorDoesNotStartIt() throws IOException {
        start(true);
        pass(20, 0, 300);
        pass(7, 0, 0);
        pass(3, 5, 300);
        assertEquals(State.WAITING_FOR_POCKET, recorder.state());
        pass(15, 0, 0);
        recorder.finish();
        assertKept(35, 40);
    }

    @Test
    public void aShortRecordingLeavesNoFile() {
        start(false);
        pass(10);
        recorder.finish();
        assertNull(recorder.file());
        assertArrayEquals(new String[0], temporary.getRoot().list());
    }

    @Test
    public void recordingsOfTheSameSecondDoNotReplaceEachOther() {
        for (int count = 0; count < 3; count++) {
            start(false);
            pass(11);
            recorder.finish();
        }
        assertEquals(3, folder().list().size());
    }

    @Test
    public void aFileThatIsCutAnywhereKeepsItsWholeRows() throws IOException {
        String content = "header\nrow 1\nrow 2\n";
        File whole = new File(temporary.getRoot(), "cut.csv");
        for (int length = 0; length <= content.length(); length++) {
            String cut = content.substring(0, length);
            Files.write(temporary.newFile("cut.part").toPath(), cut.getBytes(UTF_8));
            folder().recover();
            if (cut.contains("row 1\n")) {
                assertEquals(cut.substring(0, cut.lastIndexOf('\n') + 1),
                        new String(Files.readAllBytes(whole.toPath()), UTF_8));
                folder().delete(whole);
            }
            assertArrayEquals(new String[0], temporary.getRoot().list());
        }
    }

    @Test
    public void aFailedWriteEndsItAndIsReported() throws IOException {
        RecordingFolder blocked = new RecordingFolder(temporary.newFile());
        recorder = new Recorder(blocked, "walking", "s1", 3, false, problems);
        pass(20);
        assertEquals(State.FINISHED, recorder.state());
        assertEquals(singletonList("recording not written"), problems.heard);
    }

    @Test
    public void blankTextAndLineBreaksAreRefused() {
        for (String text : new String[] {"", " \u3000", "two\nlines"}) {
            assertThrows(IllegalArgumentException.class,
                    () -> new Recorder(folder(), text, "s1", 3, false, problems));
            assertThrows(IllegalArgumentException.class,
                    () -> new Recorder(folder(), "walking", text, 3, false, problems));
        }
    }
}
