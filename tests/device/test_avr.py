"""An 8-bit core, where int is 16 bits and flash is a separate address space."""

import re
from pathlib import Path

import numpy as np
import pytest

import harembed
from harembed.device.verify.parity import make_case, with_lesson
from harembed.device.verify.replay import HARNESS, harness_sources
from harembed.framing.gesture_signals import simulated_gestures
from harembed.framing.hard_signals import feed_signals, simulated_activities
from harembed.recordings.datasets.simulate import simulate
from stages.test_spotter import BURST, IMPACT, gesture_model
from support import (
    AVR,
    STRICT,
    axis_model,
    build_for_uno,
    every_kernel,
    linear_model,
    needs,
    run,
    simulate_avr,
)

pytestmark = needs("avr-gcc", "simavr")

AS_ARDUINO_LINKS = ["-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"]


def assert_parity(model, folder, layout="auto", sensor_rate=None, teachable=False):
    """Returns the RAM used: static data and peak stack."""
    signals = [one[: model.hop + 3] for one in model.framing.hard_signals().values()]
    samples = np.concatenate([simulated_activities(6 * model.window, model.rate_hz), *signals])
    samples = simulated_gestures(model.gestures, 4) if model.gestures else samples
    sensor_rate = sensor_rate or model.rate_hz
    ratio = model.framing.ratio(sensor_rate)
    if not ratio.is_one:
        samples = np.concatenate(list(feed_signals(model.framing.span + model.hop, ratio).values()))
    case = make_case(model, "", samples, ratio)
    case = with_lesson(model, case) if teachable else case
    axes = 6 if model.needs_gyro else 3
    rows = ",".join(f"{{{','.join(map(str, row))}}}" for row in case.samples[:, :axes])
    (folder / "cases.h").write_text(f"static const int16_t samples[][{axes}] PROGMEM = {{{rows}}};")
    harembed.export(
        model, folder / "c", target="c", layout=layout, sensor_rate=sensor_rate, teachable=teachable
    )
    run(*AVR, *STRICT, "-c", folder / "c/src/activity.c", "-o", folder / "strict.o")
    sources = [
        *harness_sources(folder / "c", "activity", folder),
        Path(__file__).with_name("avr_replay.c"),
    ]
    run(*AVR, *AS_ARDUINO_LINKS, "-I", HARNESS, *sources, "-o", folder / "replay.elf")
    *values, ram = map(int, re.findall(r"<(-?\d+)>", simulate_avr(folder / "replay.elf")))
    assert values == case.expected.ravel().tolist()
    return ram


def test_an_accelerometer_tree_agrees_with_python_in_1_kb_of_ram(dataset, tmp_path):
    model = harembed.train(dataset, model="tree", gyro=False, rate=25, jobs=1)
    assert assert_parity(model, tmp_path, "table") <= 1024


@pytest.mark.parametrize(("kind", "layout"), [("blend", "table"), ("logistic", "code")])
def test_other_classifiers_agree(dataset, tmp_path, kind, layout):
    sizes = {"max_features": 8, "hidden": 8, "trees": 4, "window": 32}
    assert_parity(
        harembed.train(dataset, model=kind, unknown=True, jobs=1, **sizes), tmp_path, layout
    )


@pytest.mark.parametrize("half", [0, 1])  # Together they outgrow the chip's 32 KB.
def test_every_kernel_agrees(tmp_path, half):
    features = every_kernel(20)
    one_each = {key: one for one in features for key in (one.kernel, one.channel)}
    chosen = list(dict.fromkeys(one_each.values()))[half::2]
    assert_parity(linear_model(chosen, window=20), tmp_path)


@pytest.mark.parametrize(
    ("sensor_hz", "axes"),
    [
        (119, 3),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [(200, 6), (26, 6), (104.17, 3)]  # The last has ages of over 16 bits.
        ),
    ],
)
def test_the_feed_agrees(tmp_path, sensor_hz, axes):
    assert_parity(axis_model(axes), tmp_path, sensor_rate=sensor_hz)


@needs("arduino-builder")
@pytest.mark.slow
def test_the_self_test_passes_on_an_uno(tmp_path):
    library = tmp_path / "libraries/activity"
    harembed.export("everyday-small", library, target="c")
    program, _ = build_for_uno(library, "SelfTest", tmp_path / "build")
    assert "passed: 0 wrong values" in simulate_avr(program, seconds=5)


# The simulator has no sensor, so this stands in for its answer, and reports the RAM never touched.
PROBE = """
extern uint8_t __heap_start;
static const int16_t cycle[] PROGMEM = {%s};
static bool stand_in(int16_t sample[6]) {
    static uint16_t given;
    uint8_t *unused = &__heap_start;
    for (; !given && unused < (uint8_t *)SP - 8; ++unused) {
        *(volatile uint8_t *)unused = 0xa5;
    }
    memcpy_P(sample, cycle + given %% (sizeof cycle / 6) * 3, 6);
    if (++given == 450) {
        for (; *unused == 0xa5; ++unused) {
        }
        Serial.println(unused - &__heap_start);
    }
    return true;
}
void setup() {"""


@needs("arduino-builder")
@pytest.mark.slow
def test_the_small_model_runs_on_an_uno_with_300_bytes_to_spare(tmp_path):
    library = tmp_path / "libraries/activity"
    harembed.export("everyday-small", library, target="c")
    _, variables = build_for_uno(library, "Recognise", tmp_path / "plain")
    stride = harembed.to_counts(next(iter(simulate(1).only(["running"]))).values[:75, :3])
    sketch = library / "examples/Recognise/Recognise.ino"
    text = sketch.read_text().replace("void setup() {", PROBE % ",".join(map(str, stride.ravel())))
    sketch.write_text(
        text.replace("!read_sensor(sample)", "!(read_sensor(sample) | stand_in(sample))")
    )
    program, probed = build_for_uno(library, "Recognise", tmp_path / "probed")
    said = re.sub(r"\x1b\[\d*m", "", simulate_avr(program, seconds=14))
    model = harembed.load_model("everyday-small")
    expected = model.classify(model.cut(model.feed()(np.tile(stride, (6, 1))))).labels[0]
    assert said.split("..")[0].endswith(model.classes[expected])
    spare = int(re.search(r"(\d+)\.\.", said)[1]) + probed - variables
    print(spare, "bytes to spare")
    assert spare >= 300


def test_the_small_model_agrees(tmp_path):
    assert_parity(harembed.load_model("everyday-small"), tmp_path)


def test_a_lesson_agrees_in_flash_and_in_ram(dataset, tmp_path):
    model = harembed.train(dataset, model="logistic", max_features=8, window=32)
    assert_parity(harembed.adapt(model, simulate(1).only(["walking"])), tmp_path, teachable=True)


@needs("arduino-builder")
@pytest.mark.slow
def test_the_teaching_sketch_starts_on_an_uno(dataset, tmp_path):
    library = tmp_path / "libraries/activity"
    options = {"model": "logistic", "max_features": 16, "gyro": False, "rate": 25, "window": 64}
    model = harembed.train(dataset, **options)
    harembed.export(model, library, target="c", teachable=True)
    program, variables = build_for_uno(library, "Teach", tmp_path / "build")
    assert variables < 1700 and "No lesson for this model" in simulate_avr(program, seconds=2)


@pytest.mark.parametrize("spotter", [BURST, IMPACT])
def test_gestures_agree(spotter, tmp_path):
    assert_parity(gesture_model(spotter), tmp_path)


@needs("arduino-builder")
@pytest.mark.slow
def test_the_sketch_of_a_gesture_model_builds_for_an_uno(tmp_path):
    harembed.export(gesture_model(IMPACT), tmp_path / "libraries/activity", target="c")
    assert build_for_uno(tmp_path / "libraries/activity", "Recognise", tmp_path / "build")[1] < 1500
