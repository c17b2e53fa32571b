"""The exported Java as an Android engineer meets it."""

import numpy as np
import pytest

import harembed
from harembed.stages.episode import Halves
from support import linear_model, needs, run_java

pytestmark = needs("javac", "java")


def test_every_kind_is_clean_java_8_and_allocates_nothing(any_model, tmp_path):
    harembed.export(any_model, tmp_path, target="java", name="my_moves", package="com.example.har")
    allocated = run_java(
        tmp_path,
        """import com.example.har.*;
        import com.sun.management.ThreadMXBean;
        public class Main {
            public static void main(String[] arguments) {
                ThreadMXBean meter =
                    (ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
                MyMovesRecogniser recogniser = new MyMovesRecogniser();
                MyMovesRecogniser.Result result = new MyMovesRecogniser.Result();
                MyMovesTracker tracker = new MyMovesTracker();
                short[] sample = new short[6];
                long thread = 1, least = Long.MAX_VALUE;
                for (int round = 0; round < 4; round++) {
                    long idle = meter.getThreadAllocatedBytes(thread);
                    long before = meter.getThreadAllocatedBytes(thread);
                    for (int i = 0; i < 20000; i++) {
                        sample[i % 6] = (short) (i * 7919 % 4000);
                        if (recogniser.push(sample)) {
                            recogniser.classify(result);
                            tracker.track(result);
                        }
                    }
                    if (before <= 0) throw new IllegalStateException("The meter is off.");
                    long after = meter.getThreadAllocatedBytes(thread);
                    least = Math.min(least, after - before - (before - idle));
                }
                System.out.print(least + " " + result.status);
            }
        }""",
    )
    assert allocated == "0 OK"


def test_early_late_and_missed_classifications_are_reported(tmp_path):
    harembed.export("phone-activity", tmp_path, target="java")
    printed = run_java(
        tmp_path,
        """import harembed.activity.ActivityRecogniser;
        public class Main {
            public static void main(String[] arguments) {
                ActivityRecogniser recogniser = new ActivityRecogniser();
                ActivityRecogniser.Result result = new ActivityRecogniser.Result();
                short[] sample = new short[6];
                sample[2] = ActivityRecogniser.accelFromMetresPerSecondSquared(9.80665);
                for (int pushes : new int[] {127, 9, 1, 55 + 2 * 64}) {
                    while (pushes-- > 0) recogniser.push(sample);
                    recogniser.classify(result);
                    System.out.println(result.status + "," + result.skipped + ","
                        + ActivityRecogniser.labelName(result.label));
                }
                System.out.println(sample[2] + ","
                    + ActivityRecogniser.gyroFromRadiansPerSecond(-Math.PI));
                System.out.println(ActivityRecogniser.accelFromMetresPerSecondSquared(160) + ","
                    + ActivityRecogniser.gyroFromRadiansPerSecond(-40));
            }
        }""",
    )
    assert printed.split() == [
        "NOT_READY,0,unknown",
        "OK,0,static",
        "OVERRUN,0,unknown",
        "OK,2,static",
        "2048,-2880",
        "32767,-32767",
    ]


def test_a_window_stays_whole_for_exactly_the_spare_samples(tmp_path):
    """It is classified after every push, with a hop that is no power of two."""
    hop, spare = 50, 8
    model = linear_model(["acc_x.mean"], 100, hop=hop).model_copy(update={"phase": 4})
    harembed.export(model, tmp_path, target="java", spare=spare)
    printed = run_java(
        tmp_path,
        """import harembed.activity.ActivityRecogniser;
        import harembed.activity.ActivityRecogniser.*;
        public class Main {
            public static void main(String[] arguments) {
                ActivityRecogniser recogniser = new ActivityRecogniser();
                Result result = new Result();
                for (int at = 0; at < 1000; at++) {
                    recogniser.push(new short[] {(short) (at * 7919 % 30011), 0, 0});
                    recogniser.classify(result);
                    if (result.status == Status.OK) System.out.println(result.features[0]);
                    if (result.status == Status.OVERRUN) System.out.println("overrun");
                }
            }
        }""",
    )
    samples = np.outer(np.arange(1000) * 7919 % 30011, [1, 0, 0]).astype(np.int16)
    means = model.classify(model.cut(samples)).features[:, 0]
    assert printed.split() == [
        str(means[since // hop]) if since % hop <= spare else "overrun"
        for since in range(len(samples) - model.framing.span + 1)
    ]


def test_skipped_saturates_and_an_overrun_window_counts_as_time_and_does_not_vote(tmp_path):
    harembed.export(linear_model(["acc_x.mean"], 50, hop=50), tmp_path, target="java")
    printed = run_java(
        tmp_path,
        """import harembed.activity.*;
        public class Main {
            static ActivityRecogniser recogniser = new ActivityRecogniser();
            static ActivityRecogniser.Result result = new ActivityRecogniser.Result();

            static void after(int pushes) {
                short[] sample = {0, 0, 2048};
                while (pushes-- > 0) recogniser.push(sample);
                recogniser.classify(result);
            }

            public static void main(String[] arguments) {
                ActivityTracker tracker = new ActivityTracker();
                after(50);
                for (int missed : new int[] {65534, 65535, 65536, 65537, 131072, 0}) {
                    after(50 * (missed + 1));
                    System.out.print(result.skipped + " ");
                }
                for (int at = 0; at < 12; at++) {
                    after(at == 2 ? 59 : 50);
                    System.out.print(tracker.track(result) ? 1 : 0);
                }
                System.out.print(" " + result.status + " " + tracker.seconds(tracker.activity()));
            }
        }""",
    )
    assert printed == "65534 65535 65535 65535 65535 0 010000000000 OVERRUN 11"


def test_a_tracker_and_an_episode_are_as_new_after_a_reset(tmp_path):
    model = linear_model(["acc_x.mean"], 100, classes="abc", hop=50)  # A window a second.
    halves = Halves(feature=0, falling=0, rising=2)
    harembed.export(model.model_copy(update={"halves": halves}), tmp_path, target="java")
    printed = run_java(
        tmp_path,
        """import harembed.activity.*;
        public class Main {
            static ActivityTracker tracker = new ActivityTracker();
            static ActivityEpisode episode = new ActivityEpisode();

            static void take(int label, int feature, int skipped) {
                ActivityRecogniser.Result result = new ActivityRecogniser.Result();
                result.status = ActivityRecogniser.Status.OK;
                result.label = label;
                result.confidence = 200;
                result.scores[label] = 1 << 20;
                result.features[0] = (short) feature;
                result.skipped = skipped;
                tracker.track(result);
                episode.add(result);
            }

            static void show() {
                System.out.printf("%d,%d,%d/%d,%d,%d,%d/%d ",
                    tracker.smoothed(), tracker.activity(), tracker.previous(),
                    tracker.seconds(-1), tracker.seconds(0), tracker.seconds(1), tracker.seconds(2),
                    episode.label());
            }

            public static void main(String[] arguments) {
                for (int earlier : new int[] {0, 1, 7, 43}) {
                    for (int at = 0; at < earlier; at++) take(1 + at / 40, 1000 - at, 0);
                    tracker.reset();
                    episode.reset();
                    show();
                    for (int feature : new int[] {10, 20, 5}) {
                        take(0, feature, feature / 10);
                        show();
                    }
                    System.out.println();
                    tracker = new ActivityTracker();
                    episode = new ActivityEpisode();
                }
            }
        }""",
    )
    # The vote, the activity and the one before / the seconds of each label / the episode.
    as_new = [
        "-1,-1,-1/0,0,0,0/-1",
        "0,-1,-1/2,0,0,0/0",
        "0,0,-1/2,3,0,0/2",
        "0,0,0/2,4,0,0/0",
    ]
    assert [line.split() for line in printed.splitlines()] == 4 * [as_new]


@pytest.mark.parametrize(
    "options",
    [
        {"name": "2x"},
        {"name": "a-b"},
        {"name": "../up"},
        {"name": "string"},
        {"name": "har"},
        {"package": "com.class"},
        {"package": "a..b"},
    ],
)
def test_unusable_names_are_refused(tree, tmp_path, options):
    with pytest.raises(harembed.InputError, match=r"name|package"):
        harembed.export(tree, tmp_path, target="java", **options)
    assert not list(tmp_path.iterdir())
