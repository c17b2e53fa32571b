"""The sensor adapter and the app's logic against Python. `make test-android` tests the rest."""

from dataclasses import replace
from urllib.parse import quote_plus

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.signal import resample_poly

import harembed
from android.phone import (
    ACCELEROMETER,
    GYROSCOPE,
    PING,
    UPTIME_NANOS,
    Phone,
    as_bytes,
    as_sensed,
    in_bursts,
    in_step,
    sensor_events,
    signal,
)
from android_demo.export_models import export_models, sensor_rate
from benchmarks import data
from harembed.classifiers.lesson import Teaching
from harembed.framing.resample import resample
from harembed.framing.spotter import Spotter
from harembed.recordings.datasets.simulate import simulate
from support import ODD_LABELS, axis_model, needs, needs_public_data

pytestmark = needs("javac", "java")

# Each model, and the axes of a phone on which the app runs it.
SHIPPED = {"everyday-2": 6, "phone-activity": 6, "phone-activity-accel": 3}
# The background sorts between the gestures, so that a wrong index would show.
GESTURES = ["jab", "none", "wave"]
PERFORMED = ["jab", "wave", "none", "wave", "jab", "none", "wave"]


@pytest.fixture(scope="module")
def phone(tmp_path_factory):
    return Phone(tmp_path_factory.mktemp("phone"))


@pytest.fixture(scope="module")
def pocket_phone(tmp_path_factory):
    models = {"model": "phone-activity", "accel_model": "phone-activity-accel"}
    return Phone(tmp_path_factory.mktemp("pocket"), **models)


@pytest.fixture(params=SHIPPED)
def shipped(request):
    """A model's name, an app that has it, and the phone's axes."""
    name = request.param
    app = request.getfixturevalue("phone" if name == "everyday-2" else "pocket_phone")
    return name, app, SHIPPED[name]


def motion(times):
    """Six axes of tones up to 20 Hz, of up to 2 g and 200 °/s."""
    random = np.random.default_rng(0)
    hertz, phases = np.array([0.3, 1.9, 3.8, 9.0, 20.0]), random.uniform(0, 6, (6, 5))
    tones = np.sin(2 * np.pi * hertz * times[:, None, None] + phases) @ [0.6, 0.8, 0.3, 0.2, 0.1]
    return tones * np.repeat([1, 100], 3)


def clock(rate_hz, seconds, jitter=0.0):
    """Timestamps in whole nanoseconds, each off by up to `jitter` of a period."""
    count = round(rate_hz * seconds)
    offsets = np.random.default_rng(1).uniform(-jitter, jitter, count)
    return np.round((np.arange(count) + offsets) / rate_hz, 9)


def python_samples(times, values, rate_hz):
    parts = harembed.Recording("", times, as_sensed(values)).stretches()
    return [harembed.to_counts(resample(part.times, part.values, rate_hz)) for part in parts]


def differences(phone, times, values, rate_hz=50):
    """Between the adapter's counts and Python's, which must agree on every stretch's length."""
    expected = python_samples(times, values, rate_hz)
    lines = phone.play("samples", rate_hz, values.shape[1], sessions=[in_step(times, values)])
    assert [line.size for line in lines] == [part.size for part in expected]
    return np.abs(np.concatenate(lines) - np.concatenate(expected).ravel())


@pytest.mark.parametrize(
    ("sensor_hz", "jitter", "model_hz", "most"),
    [
        (50, 0, 50, 0),
        (50, 0.02, 50, 0),
        (50, 0.2, 50, 0),
        (50.3, 0, 50, 0),
        (47, 0.1, 50, 0),
        (12, 0, 20, 0),
        (100, 0, 50, 0),
        (416, 0, 30, 0),
        (200, 0, 1, 0),
        # The filter's cut-off follows the rate of the latest rows, and Python's that of them all.
        (100, 0.2, 50, 3),
        (52, 0.2, 50, 3),
        # Python filters from 2% above the model's rate. Right there the two may choose apart,
        # and differ by as much as the 20 Hz tone.
        (51.02, 0.2, 50, 205),
    ],
)
def test_samples_are_those_of_the_python_reader(phone, sensor_hz, jitter, model_hz, most):
    times = clock(sensor_hz, 60, jitter)
    apart = differences(phone, times, motion(times), model_hz)
    print(f"\n{sensor_hz} Hz ±{jitter} to {model_hz}: {np.mean(apart > 0):.2%}, {apart.max()}")
    assert apart.max() <= most


@pytest.mark.parametrize("axes", [3, 6])
def test_gaps_are_where_python_sees_them(phone, axes):
    steps = np.full(2000, 0.02)
    steps[[1, 300, 600, 900, 905, 1500]] = [7, 0.101, -3, 3600, 0.5, 0.2]
    times = np.round(np.cumsum(steps), 9)
    assert len(python_samples(times, motion(times), 50)) == 7
    assert differences(phone, times, motion(times)[:, :axes]).max() == 0


def test_a_sensor_under_10_hz_loses_only_its_first_event(phone):
    times = clock(5, 20)
    lines = phone.play("samples", 5, 3, sessions=[in_step(times, motion(times)[:, :3])])
    assert [line.size for line in lines] == [3, 99 * 3]


def test_lost_events_and_shared_timestamps_are_bridged_as_in_python(phone):
    times = np.delete(clock(50, 20), [200, 201, 202, 640])
    assert differences(phone, times, motion(times)).max() == 0
    batched = np.repeat(clock(10, 20), 4)
    assert differences(phone, batched, motion(clock(40, 20))[:, :3]).max() == 0


def test_counts_saturate(phone):
    times = clock(50, 3)
    values = motion(times) * 100
    assert harembed.to_counts(values).min() == -32767
    assert differences(phone, times, values).max() == 0


def test_events_that_are_not_finite_are_dropped(phone):
    times = clock(50, 5)
    events = in_step(times, motion(times)[:, :3])
    events["values"][[70, 140], 1] = [np.nan, np.inf]
    kept = np.delete(times, [70, 140])
    [line] = phone.play("samples", 50, 3, sessions=[events])
    assert line.tolist() == python_samples(kept, motion(kept)[:, :3], 50)[0].ravel().tolist()


def test_a_change_of_rate_is_followed(phone):
    times = np.concatenate([clock(200, 20), 20 + clock(50, 20)])
    [line] = phone.play("samples", 50, 6, sessions=[in_step(times, motion(times))])
    expected = harembed.to_counts(motion(clock(50, 40)))
    assert np.abs(line.reshape(-1, 6) - expected)[26 * 50 :].max() <= 1


def test_the_gyroscope_is_read_at_the_accelerometers_times_however_they_arrive(phone):
    times, gyro_times = clock(50, 30), clock(73, 31, 0.2) - 0.5
    accel = sensor_events(ACCELEROMETER, times, motion(times)[:, :3])
    gyro = sensor_events(GYROSCOPE, gyro_times, np.outer(gyro_times, [10, -20, 30]))
    expected = harembed.to_counts(np.c_[motion(times)[:, :3], np.outer(times, [10, -20, 30])])
    bursts = in_bursts(np.random.default_rng(0), accel, gyro)
    lines = phone.play("samples", 50, 6, sessions=[np.r_[accel, gyro], np.r_[gyro, accel], bursts])
    assert lines[0].tolist() == lines[1].tolist() == lines[2].tolist()
    assert np.abs(lines[0] - expected.ravel()).max() <= 1


def test_a_silent_gyroscope_is_a_gap_however_long(phone):
    times = clock(50, 200)
    events = in_step(times, motion(times))
    heard = np.repeat((times < 10) | (times >= 190), 2) | (events["kind"] == ACCELEROMETER)
    lines = phone.play("samples", 50, 6, sessions=[events[heard]])
    assert [line.size for line in lines] == [500 * 6, 500 * 6]


@pytest.mark.parametrize("period_nanos", [20_000_000, 9_700_000])
def test_adapter_and_recogniser_allocate_nothing(shipped, period_nanos):
    name, phone, axes = shipped
    allocated, windows = min(phone.play("allocation", axes, period_nanos), key=lambda line: line[0])
    print(f"\n{name}, {period_nanos} ns: {allocated} bytes in {windows} windows")
    assert allocated == 0
    assert windows > 100


def python_labels(model, recordings):
    return harembed.predict(model, harembed.Dataset(recordings), jobs=1).labels


@pytest.mark.parametrize("axes", [3, 6])
def test_the_app_runs_everyday_with_or_without_a_gyroscope(phone, dataset, axes):
    sessions = [in_step(one.times, one.values[:, :axes]) for one in dataset]
    sensed = [replace(one, values=as_sensed(one.values)) for one in dataset]
    labels = np.concatenate(phone.play("labels", axes, sessions=sessions))
    assert labels.tolist() == python_labels("everyday-2", sensed).tolist()


@needs_public_data
def test_motionsense_at_50_hz_gives_pythons_labels(shipped):
    name, phone, axes = shipped
    recordings = list(data.published("motionsense"))
    sessions = [in_step(one.times, one.values[:, :axes]) for one in recordings]
    labels = np.concatenate(phone.play("labels", axes, sessions=sessions))
    same = labels == python_labels(name, recordings)
    print(f"\n{name} at 50 Hz: {same.sum()} of {same.size}")
    # Rounding to a float can move a value by a count, so it is the events that must match exactly.
    sensed = [replace(one, values=as_sensed(one.values)) for one in recordings]
    assert labels.tolist() == python_labels(name, sensed).tolist()


def at_100_hz(recording, random, jittered):
    """The motion as two sensors with their own clocks would give it, each off by up to 2 ms."""
    fine = resample_poly(recording.values, 4, 1, window=("kaiser", 8), padtype="edge")
    curve = CubicSpline(np.arange(len(fine)) / 200, fine)
    sensors = []
    for kind, start, extra in ((ACCELEROMETER, 0, 0), (GYROSCOPE, -0.0063, 2)):
        even = start + np.arange(2 * len(recording.times) + extra) / 100
        stamps = even + np.r_[0, random.uniform(-0.002, 0.002, len(even) - 1)]
        values = curve(stamps if jittered == "instants" else even)[:, 3 * kind : 3 * kind + 3]
        sensors.append(sensor_events(kind, stamps, values))
    return in_bursts(random, *sensors)


@needs_public_data
@pytest.mark.parametrize("jittered", ["instants", "timestamps"])
@pytest.mark.slow
def test_motionsense_at_100_hz_with_jitter_and_bursts_gives_nearly_all(shipped, jittered):
    name, phone, axes = shipped
    recordings, random = list(data.published("motionsense")), np.random.default_rng(0)
    sessions = [at_100_hz(one, random, jittered) for one in recordings]
    labels = np.concatenate(phone.play("labels", axes, sessions=sessions))
    same = labels == python_labels(name, recordings)
    print(f"\n{name} at 100 Hz, jittered {jittered}: {same.sum()} of {same.size}")
    assert same.mean() >= 0.97


def recorder(folder, recording):
    texts = map(quote_plus, (recording.label, recording.subject))
    return "record", folder, *texts, recording.values.shape[1]


def record(phone, folder, recording):
    phone.play(*recorder(folder, recording), sessions=[in_step(recording.times, recording.values)])


@pytest.mark.parametrize("axes", [3, 6])
def test_a_recording_reads_back_less_five_seconds_at_each_end(phone, tmp_path, axes):
    times = clock(50, 20)
    values = motion(times)[:, :axes]
    record(phone, tmp_path, harembed.Recording("", times, values, "walking", "s1"))
    [read] = harembed.load(tmp_path)
    assert (read.label, read.subject) == ("walking", "s1")
    np.testing.assert_allclose(read.times, times[250:-250] - 5, atol=1e-9)
    np.testing.assert_allclose(read.values, values[250:-250], rtol=1e-6)


def test_users_text_is_written_as_python_writes_it(phone, tmp_path):
    texts = [text for text in ODD_LABELS if "\n" not in text] + ["a,b", "-1", "'@x", "../" * 99]
    times = clock(10, 11)
    for text in texts:
        record(phone, tmp_path / "app", harembed.Recording("", times, motion(times), text, text))
    read = harembed.load(tmp_path / "app")
    assert read.classes == read.subjects == sorted(texts)
    assert any(",'=1+1,'=1+1," in file.read_text("utf-8") for file in (tmp_path / "app").iterdir())


def test_recordings_train_with_no_options_even_after_a_kill(phone, tmp_path):
    *whole, last = recordings = simulate(subjects=2, seconds=30)
    folder = tmp_path / "recordings"
    for recording in whole:
        record(phone, folder, recording)
    with phone.start(*recorder(folder, last)) as process:
        process.stdin.write(as_bytes(in_step(last.times, last.values)) + signal(PING))
        process.stdin.flush()
        assert process.stdout.readline().strip() == b"handled"
        process.kill()
    [part] = folder.glob("*.part")
    with part.open("a") as stream:
        stream.write("20.0,0.01,-0.9")
    assert len(harembed.load(folder)) == len(whole)

    phone.play("recover", folder)
    phone.play("zip", folder, tmp_path / "recordings.zip")
    read = harembed.load(tmp_path / "recordings.zip")
    assert [len(one.times) for one in read] == [len(last.times) - 500] * len(recordings)
    model = harembed.train(folder)
    assert list(model.classes) == recordings.classes
    assert harembed.evaluate(model, recordings, jobs=1).accuracy > 0.9


def teach(phone, folder, model, recording):
    """Plays 36 s, and returns the 20 s of them that count, as the app sensed them."""
    times, values = recording.times[:1800], recording.values[:1800]
    phone.play(
        "teach", folder, model.classes.index(recording.label), sessions=[in_step(times, values)]
    )
    taught = slice(12 * 50, 32 * 50)
    return replace(recording, times=times[taught], values=as_sensed(values[taught]))


def test_the_app_learns_what_python_learns_and_recognises_by_it(phone, tmp_path):
    model = harembed.load_model("everyday-2")
    # The model takes all three for walking, and only a taught class gives up its windows.
    confused = list(simulate(subjects=1, seconds=40).only(["walking", "upstairs", "downstairs"]))
    taught = [teach(phone, tmp_path, model, one) for one in confused]
    adapted = harembed.adapt(model, harembed.Dataset(taught), jobs=1)
    stored = (tmp_path / f"{model.digest()}.bin").read_bytes()
    assert stored == Teaching.of(adapted.lesson).block(model.digest())

    lines = phone.play(
        "recognise", tmp_path, sessions=[in_step(one.times, one.values) for one in confused]
    )
    sensed = [replace(one, values=as_sensed(one.values)) for one in confused]
    before, after = ([python_labels(by, [one])[-1] for one in sensed] for by in (model, adapted))
    assert [line[0] for line in lines] == after != before


def test_another_model_can_be_swapped_in(dataset, tmp_path):
    renamed = dataset.relabel(dict(zip(dataset.classes, ODD_LABELS, strict=False)))
    model = harembed.train(renamed, model="tree", rate=30, window=40, hop=7, gyro=False, jobs=1)
    model.save(tmp_path / "model.json")
    export_models(tmp_path / "app")
    phone = Phone(tmp_path / "app", model=str(tmp_path / "model.json"))
    sessions = [in_step(one.times, one.values) for one in dataset]
    expected = python_labels(model, [replace(one, values=as_sensed(one.values)) for one in dataset])
    for phone_axes in (3, 6):
        labels = np.concatenate(phone.play("labels", phone_axes, sessions=sessions))
        assert labels.tolist() == expected.tolist()


def gestures(labels, rate_hz=50, jitter=0.0):
    """A gesture every 4 s, of about 1 s, each class along an axis of its own."""
    times, random = clock(rate_hz, 4 * len(labels) + 2, jitter), np.random.default_rng(len(labels))
    values = np.tile([0.0, 0, 1, 0, 0, 0], (len(times), 1))
    for at, label in enumerate(labels):
        seconds, size, axis = *random.uniform(0.8, 1.2, 2), GESTURES.index(label)
        phase = np.clip((times - 2 - 4 * at) / seconds, 0, 1)
        values[:, [axis, 3 + axis]] += size * np.outer(np.sin(2 * np.pi * phase), [1, 100])
    return harembed.Recording(labels[0], times, values, labels[0], "s1")


@pytest.fixture(scope="module")
def gesture_models(tmp_path_factory):
    """One of bursts, and for phones with no gyroscope one of impacts; and an app with both."""
    examples = harembed.Dataset([gestures([label] * 10) for label in GESTURES])
    options = {"model": "logistic", "rate": 25, "gyro": False, "jobs": 1}
    trained = harembed.train(examples, gestures=True, background=["none"], **options)
    trigger = trained.gestures.trigger
    spotters = {
        6: replace(trained.gestures, gyro=True),
        3: Spotter("impact", False, 3, trigger, trigger, 24, trained.window, trained.window),
    }
    models = {axes: trained.model_copy(update={"gestures": one}) for axes, one in spotters.items()}
    folder = tmp_path_factory.mktemp("gestures")
    for axes, model in models.items():
        model.save(folder / f"{axes}.json")
    return models, Phone(folder, model=str(folder / "6.json"), accel_model=str(folder / "3.json"))


def python_gestures(model, recording):
    """What Python's feed, detector and classifier make of it, as Phone.java prints them."""
    rows, sample_ms = [], 1000 // model.rate_hz
    for part in replace(recording, values=as_sensed(recording.values)).stretches():
        samples = model.feed()(harembed.to_counts(part.values))
        spots, said = model.gestures.spot(samples), model.classify(model.cut(samples))
        places = said.labels - (said.labels > model.classes.index(model.background_name))
        starts_ms = UPTIME_NANOS // 10**6 + part.times[0] * 1000 + spots.starts * sample_ms
        own = np.c_[places, said.confidences * 100 / 255, starts_ms, spots.lengths * sample_ms]
        rows.append(own[said.labels >= 0])
    return np.rint(np.vstack(rows)).astype(np.int64)


@pytest.mark.slow
@pytest.mark.parametrize("axes", [3, 6])
def test_gestures_come_out_as_on_the_desktop_across_a_gap(gesture_models, axes):
    model, phone = gesture_models[0][axes], gesture_models[1]
    whole = gestures(PERFORMED)
    whole = replace(whole, times=whole.times + 60 * (whole.times >= 12.5))
    *heard, last = phone.play("gestures", axes, sessions=[in_step(whole.times, whole.values)])
    expected = python_gestures(model, whole)
    assert len(set(expected[:, 2] > UPTIME_NANOS // 10**6 + 60_000)) == 2
    assert np.array(heard).tolist() == expected.tolist()
    assert last.tolist() == [*np.bincount(expected[:, 0], minlength=2), axes == 3]


@pytest.mark.slow
def test_gestures_survive_a_faster_sensor_with_jitter_and_bursts(gesture_models):
    models, phone = gesture_models
    accel, gyro = gestures(PERFORMED, 104, 0.2), gestures(PERFORMED, 97, 0.2)
    events = in_bursts(
        np.random.default_rng(0),
        sensor_events(ACCELEROMETER, accel.times, accel.values[:, :3]),
        sensor_events(GYROSCOPE, gyro.times, gyro.values[:, 3:]),
    )
    *heard, counts = phone.play("gestures", 6, sessions=[events])
    places, _, starts_ms, durations_ms = np.array(heard).T
    said = harembed.predict(models[6], harembed.Dataset([gestures(PERFORMED)]), jobs=1)
    names = [GESTURES[2 * place] for place in places]
    assert names == [said.classes[label] for label in said.labels]
    assert names == [label for label in PERFORMED if label != "none"]
    # A device counts from the feed's first output, which stands for four samples after the reset.
    assert np.abs(starts_ms - UPTIME_NANOS // 10**6 - said.starts_s * 1000).max() <= 6 * 40
    assert np.abs(durations_ms - said.durations_s * 1000).max() <= 2 * 40
    assert counts.tolist() == [2, 3, 0]


@pytest.mark.slow
def test_adapter_and_gesture_recogniser_allocate_nothing(gesture_models):
    rounds = gesture_models[1].play("allocation", 3, 9_700_000)
    allocated, found = min(rounds, key=lambda line: line[0])
    assert allocated == 0
    assert found > 10


@pytest.mark.parametrize(
    ("recorded_hz", "model_hz", "chosen_hz"),
    [
        (None, 50, 50),
        (104, 50, 104),
        (99.8, 50, 100),
        (416, 50, 200),
        (26, 50, 50),
        (1600, 400, 400),
    ],
)
def test_the_feed_takes_the_recorded_rate_if_a_phone_can_give_it(recorded_hz, model_hz, chosen_hz):
    assert sensor_rate(axis_model(3, sensor_rate_hz=recorded_hz, rate_hz=model_hz)) == chosen_hz


def test_a_model_that_needs_a_gyroscope_is_refused_for_phones_with_none(tmp_path):
    with pytest.raises(harembed.InputError, match="--no-gyro"):
        export_models(tmp_path, accel_model="phone-activity")
    assert not list(tmp_path.iterdir())
