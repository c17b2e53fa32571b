"""The feed: as a filter, against floats; and in C and Java, against Python."""

import hashlib
import re
import zipfile

import numpy as np
import pytest

import harembed
from harembed.device.profile.cross import CORES
from harembed.framing.feed import Feed, Ratio, can_feed
from harembed.framing.hard_signals import feed_signals
from harembed.recordings.datasets.simulate import simulate
from harembed.recordings.limits import MAX_RECORDED_RATE_HZ
from release import FOLDER
from support import (
    SANITISED,
    STRICT,
    assert_clean,
    assert_verified,
    axis_model,
    compile_c,
    export_c,
    linear_model,
    needs,
    needs_compilers,
    needs_mcu,
    run,
    run_java,
    slow,
)

# By the sensor's rate and the model's. Stored models depend on these bits: never change one.
DIGESTS = {
    (200, 50): "b924dfc5971979cd",
    (104, 50): "8177640b1e3b985c",
    (119, 50): "10a54431ff24120c",
    (416, 50): "69d977acf4837183",
    (26, 50): "abb3b8d1f1f8b641",
    (62.5, 50): "ec1e170235ebfb55",
    (52, 50): "9c907cea3ba70ed0",
    (1600, 400): "b924dfc5971979cd",
}
usual_rates = pytest.mark.parametrize(("sensor_hz", "model_hz"), DIGESTS)
needs_c = needs("cc", "c++")


def noise(rows):
    """Six axes over the whole of int16, the same with any version of NumPy."""
    return np.frombuffer(hashlib.shake_128().digest(12 * rows), "<i2").reshape(rows, 6)


def tone(hertz, sensor_hz, model_hz, outputs=250):
    """A unit phasor on x and y after the feed, and what it would be at the outputs' moments."""
    ratio = Ratio.of(sensor_hz, model_hz)
    given = 30_000 * np.exp(2j * np.pi * hertz * np.arange(ratio.inputs(outputs)) / sensor_hz)
    fed = Feed(ratio)(np.rint(np.c_[given.real, given.imag, given.real]).astype(np.int16))
    moments = ratio.start / sensor_hz + np.arange(len(fed)) / model_hz
    return (fed[:, 0] + 1j * fed[:, 1]) / 30_000, np.exp(2j * np.pi * hertz * moments)


def decibels(values):
    return 10 * np.log10(np.mean(np.abs(values) ** 2))


@usual_rates
def test_the_pass_band_is_flat_and_on_time(sensor_hz, model_hz):
    lower = min(sensor_hz, model_hz)
    for share in np.linspace(0, 0.3, 13):
        fed, exact = tone(share * lower, sensor_hz, model_hz)
        assert np.abs(fed - exact).max() < 0.03
    assert decibels(tone(0.4 * lower, sensor_hz, model_hz)[0]) == pytest.approx(-3, abs=0.2)


@usual_rates
def test_what_would_alias_into_the_pass_band_is_40_db_down(sensor_hz, model_hz):
    lower = min(sensor_hz, model_hz)
    for hertz in np.arange(0.6 * lower, sensor_hz / 2, 0.0173 * lower):
        assert decibels(tone(hertz, sensor_hz, model_hz)[0]) < -40
    # Sampling has also mirrored each tone of the pass band, to 0.6 of the sensor's rate or more.
    for hertz in np.linspace(0.01, 0.4, 20) * lower:
        fed, exact = tone(hertz, sensor_hz, model_hz)
        assert decibels(fed - exact * np.mean(fed / exact)) < -40


@usual_rates
def test_a_constant_passes_exactly_from_the_first_output(sensor_hz, model_hz):
    constant = [0, 1, -1, 2048, 32767, -32767]
    fed = Feed(Ratio.of(sensor_hz, model_hz))(np.tile(np.int16(constant), (500, 1)))
    assert np.unique(fed, axis=0).tolist() == [constant]


@usual_rates
def test_the_count_and_timing_of_outputs_do_not_drift(sensor_hz, model_hz):
    ratio = Ratio.of(sensor_hz, model_hz)
    fed, exact = tone(0.1 * model_hz, sensor_hz, model_hz, outputs=10_000)
    assert abs(np.angle(np.mean((fed / exact)[-500:]))) < 0.002  # 0.3% of a period
    year_s = 365 * 86_400
    assert ratio.outputs(int(year_s * sensor_hz)) == year_s * model_hz - ratio.pending
    feed = Feed(ratio)
    counts = np.cumsum([len(feed(row[None])) for row in noise(120)])
    assert counts.tolist() == [ratio.outputs(given + 1) for given in range(120)]
    wanted = np.arange(1, counts[-1] + 1)
    assert ratio.inputs(wanted).tolist() == (np.searchsorted(counts, wanted) + 1).tolist()


@usual_rates
def test_the_bits_are_pinned_and_the_same_in_pieces_of_any_size(sensor_hz, model_hz):
    ratio, samples = Ratio.of(sensor_hz, model_hz), noise(3000)
    whole = Feed(ratio)(samples)
    digest = hashlib.sha256(whole.astype("<i2").tobytes()).hexdigest()[:16]
    assert digest == DIGESTS[sensor_hz, model_hz]
    pieces = np.split(samples, np.cumsum([0, 1, 1, 0, *range(2, 40), 1000]))
    np.testing.assert_array_equal(np.concatenate(list(map(Feed(ratio), pieces))), whole)


def test_turning_the_sensor_over_only_changes_the_signs():
    ratio, samples = Ratio.of(104, 50), noise(3000) // 2
    np.testing.assert_array_equal(Feed(ratio)(-samples), -Feed(ratio)(samples))


def allowed_ratios(most_ticks, drawn):
    """The small fractions, the corners of the range, and some drawn from all of it."""
    random = np.random.default_rng(0)
    pairs = [(sensor, model) for sensor in range(1, most_ticks) for model in range(1, most_ticks)]
    pairs += [(0.1, 1), (200.01, 2000), (1999.99, 2000), (19_999.99, 2000)]
    pairs += [(400, 1)] if drawn else []
    for model in random.integers(1, 2001, drawn).tolist():
        pairs.append((round(model * 10 ** random.uniform(-1, 2.6), random.integers(3)), model))
    allowed = [pair for pair in pairs if can_feed(*pair) and pair[0] <= MAX_RECORDED_RATE_HZ]
    return {Ratio.of(*pair) for pair in allowed if pair[0] != pair[1]}


@pytest.mark.parametrize(("most_ticks", "drawn"), [(13, 0), slow(60, 300)])
def test_no_sum_can_overflow_32_bits(most_ticks, drawn):
    """The bounds that har_feed.h states. They hold for any samples."""
    for ratio in allowed_ratios(most_ticks, drawn):
        oldest = ratio.pending * ratio.output_ticks
        phases = np.unique(np.linspace(0, ratio.input_ticks - 1, 32).astype(int))
        ages = phases[:, None] + np.arange(0, oldest, ratio.input_ticks)
        lags = ratio.lag(ages % oldest) * (ages < oldest)
        # A sum that is still being built lacks the newest steps, which can only lower this.
        assert np.abs(np.diff(lags, prepend=0, append=0)).sum(axis=1).max() < 3 << 14
        assert np.abs(ratio.lags).max() < 1.2 * (1 << 14)
        assert oldest + ratio.output_ticks < 1 << 31 and ratio.pending < 256
        if ratio.spacing_bits:
            assert ratio.spacing_bits <= 17 and np.abs(np.diff(ratio.lags)).max() < 1 << 12
            assert ((oldest - 1) >> ratio.spacing_bits) + 1 < len(ratio.lags)


def hard_samples(model, sensor_hz):
    signals = feed_signals(model.framing.span + model.hop, model.framing.ratio(sensor_hz)).values()
    return np.concatenate(list(signals))


DEVICE_CASES = [
    (200, 3),
    (26, 6),
    (100, 6),
    slow(100, 3),
    slow(200, 6),
    slow(104, 3),
    slow(119, 6),
    slow(62.5, 3),
    slow(49.99, 6),
    slow(5, 3),
    slow(20_000, 3),  # In Java its table is a string.
]


@needs_compilers
@pytest.mark.parametrize(("sensor_hz", "axes"), [slow(200, 3), *DEVICE_CASES[1:]])
def test_c_and_java_agree_with_python(sensor_hz, axes):
    """One feed serves every signal, so this covers its reset too."""
    assert_verified(axis_model(axes, hop=10), sensor_rate=sensor_hz, spare=9)


@needs_c
@pytest.mark.parametrize(("sensor_hz", "axes"), DEVICE_CASES)
def test_c_is_clean_and_gives_every_sample_of_pythons_under_sanitisers(sensor_hz, axes, tmp_path):
    """The second round starts from a feed in mid-stream, and the first from one of garbage."""
    model = axis_model(axes, hop=10)
    sources = export_c(model, tmp_path, sensor_rate=sensor_hz, spare=9)
    assert_clean(sources, tmp_path)
    program = compile_c(
        tmp_path,
        """#include <stdio.h>
        #include <string.h>
        #include "activity_self_test.h"
        int main(void) {
            activity_t recogniser;
            activity_feed_t feed;
            int16_t sample[ACTIVITY_CHANNELS];
            memset(&feed, 0xa5, sizeof feed);
            for (int round = 0; round < 2; ++round, rewind(stdin)) {
                int shown = 0;
                activity_init(&recogniser);
                activity_feed_init(&feed);
                while (fread(sample, sizeof sample, 1, stdin)) {
                    activity_feed(&feed, &recogniser, sample);
                    while (shown != recogniser.stream.head * ACTIVITY_CHANNELS) {
                        printf("%d ", recogniser.ring[shown]);
                        shown = (shown + 1) % (sizeof recogniser.ring / sizeof(int16_t));
                    }
                }
            }
            return activity_self_test(&recogniser) != 0;
        }""",
        *SANITISED,
        *sources,
    )
    samples = np.ascontiguousarray(hard_samples(model, sensor_hz)[:-1, :axes])
    samples.tofile(tmp_path / "samples")
    with (tmp_path / "samples").open("rb") as stream:
        printed = list(map(int, run(program, stdin=stream).split()))
    assert printed == 2 * model.feed(sensor_hz)(samples).ravel().tolist()


@needs_mcu
@pytest.mark.parametrize("mcu", CORES)
@pytest.mark.parametrize(("sensor_hz", "axes"), [(200, 6), (104, 3), (26, 6), (100, 3)])
@pytest.mark.slow
def test_the_emulated_cores_agree_and_link_no_library(mcu, sensor_hz, axes):
    found = harembed.profile(axis_model(axes), mcu=mcu, sensor_rate=sensor_hz)
    assert (found.mismatches, found.first_difference, found.static_bytes) == (0, None, 0)
    assert not [name for name in found.flash_by_symbol if re.match("__|mem", name)]


@needs_mcu
def test_the_feed_is_small_and_is_not_linked_unless_it_is_called():
    from harembed.device.lowering.program import lower
    from harembed.device.profile.cross import CrossCompiler
    from harembed.device.profile.measure import link_program
    from harembed.pipeline.export_settings import ExportSettings

    model = linear_model(["acc_x.mean"], window=16)
    found = harembed.profile(model, mcu="cortex-m4", sensor_rate=200)
    assert found.mismatches == 0
    assert 0 < found.feed_flash_bytes <= 800
    assert 0 < found.feed_ram_bytes <= 256
    assert 0 < found.instructions_per_sample <= 150
    pushing = ["activity_init", "activity_push", "activity_classify"]
    unused, absent = (
        link_program(
            lower(model, ExportSettings(sensor_rate=rate)),
            CrossCompiler(CORES["cortex-m4"]),
            pushing,
        ).flash_by_symbol()
        for rate in (200, 50)
    )
    assert unused == absent


@needs("javac", "java")
@pytest.mark.slow
def test_java_allocates_nothing_and_is_as_new_after_a_reset(tmp_path):
    harembed.export(axis_model(6), tmp_path, target="java", sensor_rate=104)
    printed = run_java(
        tmp_path,
        """import harembed.activity.*;
        import com.sun.management.ThreadMXBean;
        public class Main {
            public static void main(String[] arguments) {
                ThreadMXBean meter =
                    (ThreadMXBean) java.lang.management.ManagementFactory.getThreadMXBean();
                ActivityRecogniser recogniser = new ActivityRecogniser();
                ActivityRecogniser.Result result = new ActivityRecogniser.Result();
                ActivityFeed feed = new ActivityFeed();
                short[] sample = new short[6];
                for (int round = 0; round < 4; round++) {
                    long idle = meter.getThreadAllocatedBytes(1);
                    long before = meter.getThreadAllocatedBytes(1), sum = 0;
                    for (int at = 0; at < 5003; at++) {
                        for (int axis = 0; axis < 6; axis++) {
                            sample[axis] = (short) ((at + axis) * 7919 % 4000);
                        }
                        if (feed.feed(recogniser, sample)) {
                            recogniser.classify(result);
                            for (short feature : result.features) sum += feature;
                        }
                    }
                    feed.reset();
                    recogniser.reset();
                    long after = meter.getThreadAllocatedBytes(1);
                    if (before <= 0) throw new IllegalStateException("The meter is off.");
                    System.out.println(after - before - (before - idle) + " " + sum);
                }
            }
        }""",
    )
    allocated, sums = np.array(printed.split(), dtype=np.int64).reshape(4, 2).T
    model = axis_model(6)
    samples = ((np.arange(5003)[:, None] + np.arange(6)) * 7919 % 4000).astype(np.int16)
    features = model.classify(model.cut(model.feed(104)(samples))).features
    assert allocated.min() == 0
    assert sums.tolist() == 4 * [features.sum()]


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(), count=1)
    assert count
    path.write_text(text)


A_LAG = r"((?:feed_lags|LAGS)\W[^{]*\{\s+(?:-?\d+, ){9})-?\d+", r"\g<1>9000"


@needs_c
@pytest.mark.parametrize(
    "fault", [A_LAG, (r"(HAR_OUTPUT_TICKS UINT32_C)\(4\)", r"\1(3)")], ids=["lag", "ratio"]
)
def test_the_self_test_notices_a_wrong_feed(fault, tmp_path):
    sources = export_c(axis_model(3), tmp_path, sensor_rate=200)
    edit(tmp_path / "src/activity.c", *fault)
    run("cc", *sources, tmp_path / "examples/host/self_test.c", "-o", tmp_path / "test")
    with pytest.raises(AssertionError, match="FAILED"):
        run(tmp_path / "test")


A_RATE = r"(SENSOR_RATE_HZ (?:= )?)200", r"\g<1>208"


@needs_compilers
@pytest.mark.parametrize(
    ("target", "file", "fault", "complaint"),
    [
        ("c", "activity.h", A_RATE, "the sensor's rate is 200.0 in Python and 208.0 in C"),
        ("c", "activity.c", A_LAG, "feature acc_"),
        slow("java", "ActivityFeed.java", A_RATE, "200.0 in Python and 208.0 in Java"),
        slow("java", "ActivityFeed.java", A_LAG, "feature acc_"),
    ],
)
def test_verify_notices_an_edited_rate_or_filter(target, file, fault, complaint, tmp_path):
    harembed.export(axis_model(3), tmp_path, target=target, sensor_rate=200)
    edit(next(tmp_path.rglob(file)), *fault)
    result = harembed.verify(tmp_path)
    assert not result.ok
    assert complaint in result.problems[target]


@needs_c
@pytest.mark.parametrize("sensor_hz", [104, 200, 26])
@pytest.mark.slow
def test_the_host_example_at_the_sensors_rate_gives_the_labels_of_predict(sensor_hz, tmp_path):
    data = simulate(subjects=1, seconds=8, rate_hz=sensor_hz)
    model = harembed.train(data, model="tree", rate=50, window=32, gyro=False, jobs=1)
    harembed.convert(data, tmp_path / "all.csv")
    example = tmp_path / "c/examples/host/classify_csv.c"
    run("cc", *export_c(model, tmp_path / "c"), example, "-o", tmp_path / "csv")
    printed = run(tmp_path / "csv", input=(tmp_path / "all.csv").read_text())
    frame = harembed.predict(model, tmp_path / "all.csv", jobs=1).to_frame().drop("recording")
    assert printed.replace('"', "") == frame.write_csv(float_precision=3)
    with pytest.raises(AssertionError, match=rf"not {sensor_hz} Hz.*--sensor-rate 50\.0"):
        run(tmp_path / "csv", input="".join(f"{at / 50},0,0,1\n" for at in range(400)))
    with pytest.raises(AssertionError, match="follows a gap"):
        run(tmp_path / "csv", input="".join(f"{at * 20},0,0,1\n" for at in range(400)))


@needs_c
@pytest.mark.parametrize("order", [1, slow(-1)])
def test_different_feeds_and_an_export_of_the_first_release_meet_in_one_file(order, tmp_path):
    with zipfile.ZipFile(FOLDER / "exports.zip") as archive:
        archive.extractall(tmp_path)
    names = ["activity", "feed", "sensor"][::order]
    includes = "".join(f'#include "{name}_self_test.h"\n' for name in names)
    states = "".join(f"static {name}_t {name}_state;\n" for name in names)
    calls = " || ".join(f"{name}_self_test(&{name}_state)" for name in names)
    # Labels that are spelt as the constants are.
    classes = ["sensor rate Hz", "gravity"]
    program = compile_c(
        tmp_path,
        f"{includes}{states}int main(void) {{ return {calls}; }}\n",
        *STRICT,
        *("-I", tmp_path / "c/src", tmp_path / "c/src/activity.c"),
        *export_c(axis_model(3, classes=classes), tmp_path / "a", name="feed", sensor_rate=200),
        *export_c(axis_model(6, classes=classes), tmp_path / "b", name="sensor", sensor_rate=26),
    )
    assert run(program) == ""


@needs_compilers
@pytest.mark.slow
def test_users_names_may_be_those_of_the_feed():
    model = axis_model(3, classes=["SENSOR_RATE_HZ", "lags"])
    assert_verified(model, name="feed", package="feed.Feed", sensor_rate=200)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("0", "Give 0.1 to 20000 Hz"),
        ("-50", "Give 0.1 to 20000 Hz"),
        ("nan", "Give 0.1 to 20000 Hz"),
        ("inf", "Give 0.1 to 20000 Hz"),
        ("104.167", "at most two decimals"),
        ("fast", "--sensor-rate"),
        ("4", "cannot feed a model at 50 Hz. Give a rate from 5 to 20000 Hz"),
        ("26 --spare 0", "--spare"),
    ],
)
def test_a_bad_sensor_rate_is_refused_with_a_remedy(options, complaint, cli, tmp_path):
    arguments = "--target", "c", "-o", tmp_path, "--sensor-rate", *options.split()
    status, _, error = cli("export", "phone-activity", *arguments)
    assert status == 2
    assert complaint in " ".join(error.split())
    assert not list(tmp_path.iterdir())
