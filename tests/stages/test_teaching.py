"""Teaching on the device: the C and Java exports, and the sketch."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

import harembed
from harembed.classifiers.adaptation import shares_of
from harembed.classifiers.lesson import Teaching
from harembed.device.profile.cross import CrossCompiler, find_core
from harembed.device.profile.measure import footprint
from harembed.pipeline.export_settings import ExportSettings
from harembed.recordings.datasets.simulate import simulate
from harembed.training.prepare import prepare
from support import (
    SANITISED,
    STRICT,
    assert_clean,
    assert_verified,
    compile_c,
    export_c,
    needs,
    needs_compilers,
    needs_mcu,
    run,
    run_java,
    slow,
)

pytestmark = needs_compilers

A_DAY = 24 * 3600 * 50 // 64


@pytest.fixture(scope="module")
def wearer():
    return simulate(subjects=1, seconds=30)


@pytest.mark.parametrize(
    "options",
    [
        {"model": "blend", "unknown": True},
        slow({"model": "network"}),
        slow({"model": "logistic", "quiet_ratio": 4}),
    ],
)
def test_a_lesson_gives_the_same_bits_on_top_of_a_stored_one(dataset, wearer, tmp_path, options):
    model = harembed.train(dataset, max_features=10, window=32, **options)
    model = harembed.adapt(model, wearer.only(["walking", "running"]))
    assert_verified(model, teachable=True)
    assert_clean(export_c(model, tmp_path, teachable=True), tmp_path)


@pytest.mark.parametrize(
    ("target", "file", "right", "wrong"),
    [
        ("c", "src/harembed/har_lesson.h", "HAR_MOST_TAUGHT 254u", "HAR_MOST_TAUGHT 255u"),
        slow("java", "src/main/java/harembed/activity/runtime/Adaptation.java", "+ 32)", "+ 33)"),
    ],
)
def test_verify_notices_a_changed_lesson(tmp_path, target, file, right, wrong):
    harembed.export("phone-activity", tmp_path, target=target, teachable=True)
    (tmp_path / file).write_text((tmp_path / file).read_text().replace(right, wrong))
    assert (
        "taught" in (problem := harembed.verify(tmp_path).problems[target]) or "lesson's" in problem
    )


DAY_IN_C = """
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include "activity.h"

static activity_t recogniser;
static activity_lesson_t lesson, blank, copy;

int main(void) {
    activity_result_t result;
    size_t at, size = sizeof lesson.bytes;
    activity_init(&recogniser);
    activity_forget(&lesson);
    blank = lesson;
    activity_classify_taught(&recogniser, &lesson, &result);
    assert(!activity_teach(&lesson, &recogniser, &result, 0)); /* No window yet. */
    result.status = ACTIVITY_OK;
    for (long window = 0; window < %d; ++window) {
        for (at = 0; at < ACTIVITY_FEATURES; ++at) {
            recogniser.features[at] = at %% 2 ? 32767 : -32768;
        }
        assert(activity_teach(&lesson, &recogniser, &result, window %% 100 == 0));
    }
    for (at = 0; at < 8 * size; ++at) {
        copy = lesson;
        copy.bytes[at / 8] ^= (uint8_t)(1 << at %% 8);
        assert(!activity_restore(&copy, copy.bytes, size) && !memcmp(&copy, &blank, size));
    }
    for (at = 0; at < 2 * size; ++at) { /* Any length, and noise. */
        uint8_t *noise = malloc(at + 1);
        for (size_t byte = 0; byte < at; ++byte) {
            noise[byte] = at != size && byte < size ? lesson.bytes[byte] : (uint8_t)rand();
        }
        assert(!activity_restore(&copy, noise, at));
        free(noise);
    }
    assert(activity_restore(&copy, lesson.bytes, size) && !activity_taught_windows(&copy, 2));
    for (at = 0; at < size; ++at) {
        printf("%%02x", copy.bytes[at]);
    }
}
"""

DAY_IN_JAVA = """
import harembed.activity.*;

public class Main {
    static byte[] bytes(String hex) {
        byte[] bytes = new byte[hex.length() / 2];
        for (int at = 0; at < bytes.length; at++) {
            bytes[at] = (byte) Integer.parseInt(hex.substring(2 * at, 2 * at + 2), 16);
        }
        return bytes;
    }

    public static void main(String[] arguments) {
        ActivityRecogniser recogniser = new ActivityRecogniser();
        ActivityRecogniser.Result result = new ActivityRecogniser.Result();
        ActivityLesson lesson = new ActivityLesson();
        System.out.println(recogniser.teach(lesson, result, 0));
        result.status = ActivityRecogniser.Status.OK;
        for (int at = 0; at < result.features.length; at++) {
            result.features[at] = at %% 2 == 1 ? Short.MAX_VALUE : Short.MIN_VALUE;
        }
        for (int window = 0; window < %d; window++) {
            recogniser.teach(lesson, result, window %% 100 == 0 ? 1 : 0);
        }
        System.out.println(java.util.Arrays.equals(lesson.toBytes(), bytes("%s")));
        for (byte[] stored : new byte[][] {bytes("%s"), lesson.toBytes(), new byte[3], null}) {
            System.out.println(lesson.restore(stored) + " " + (lesson.windows(0) > 0));
        }
    }
}
"""


@pytest.mark.slow
def test_a_day_of_saturated_teaching_gives_one_block_and_any_damage_is_refused(tmp_path):
    model = harembed.load_model("phone-activity")
    features = np.resize(np.array([-32768, 32767], np.int16), (1, len(model.features)))
    shares = shares_of(model.decide(features).scores, model.classifier.fraction_bits())[0]
    lesson = Teaching.of(model.lesson_so_far())
    for window in range(A_DAY):
        lesson.teach(int(window % 100 == 0), features[0], shares)
    block = lesson.block(model.digest())
    assert len(block) <= 512
    assert model.model_validate_json(model.with_lesson(lesson.lesson()).to_json()).lesson
    sources = export_c(model, tmp_path / "c", teachable=True)
    assert run(compile_c(tmp_path, DAY_IN_C % A_DAY, "-O2", *SANITISED, *sources)) == block.hex()
    harembed.export(model, tmp_path / "java", target="java", teachable=True)
    foreign = lesson.block(harembed.load_model("everyday").digest())
    said = run_java(tmp_path / "java", DAY_IN_JAVA % (A_DAY, block.hex(), foreign.hex()))
    assert said.splitlines() == ["false", "true", "false false", "true true", *["false false"] * 2]


RESTORE_IN_C = """
#include <stdio.h>
#include "activity.h"

int main(void) {
    static const uint8_t stored[][ACTIVITY_LESSON_BYTES] = {{%s}, {%s}};
    activity_lesson_t lesson;
    for (int at = 0; at < 2; ++at) {
        printf("%%d", activity_restore(&lesson, stored[at], sizeof stored[at]));
    }
}
"""


def test_c_refuses_a_whole_block_of_another_model(tmp_path):
    model = harembed.load_model("phone-activity")
    lesson, own = Teaching.of(model.lesson_so_far()), model.digest()
    other = f"{int(own, 16) ^ 1:016x}"
    blocks = tuple(",".join(map(str, lesson.block(one))) for one in (own, other))
    sources = export_c(model, tmp_path / "c", teachable=True)
    assert run(compile_c(tmp_path, RESTORE_IN_C % blocks, *sources)) == "10"


def test_an_export_that_was_not_asked_has_none_of_it(tmp_path):
    for target in "c", "java":
        harembed.export("phone-activity", tmp_path / target, target=target)
    sources = [one for one in tmp_path.rglob("*") if one.suffix in (".c", ".h", ".ino", ".java")]
    assert sources and not [one for one in sources if "lesson" in one.read_text().lower()]


@needs_mcu
@pytest.mark.slow
def test_it_costs_under_2_kb_on_a_cortex_m4():
    plain, taught = (harembed.profile("phone-activity", teachable=one) for one in (False, True))
    assert taught.mismatches == 0 and taught.lesson_bytes <= 512
    assert 0 < taught.flash_bytes - plain.flash_bytes <= 2048
    assert taught.lesson_bytes <= taught.ram_bytes - plain.ram_bytes <= 2048


@needs_mcu
@pytest.mark.slow
def test_a_budget_counts_it_and_keeps_to_kinds_that_learn(dataset):
    export, core = ExportSettings(teachable=True), "rv32imc"
    options = {"flash": "7k", "ram": 1500, "mcu": core, "window": 64}
    model = prepare(dataset, options, export).train().model
    cost = footprint(model, CrossCompiler(find_core(core)), export=export)
    assert cost.flash <= 7 * 1024 and cost.ram <= 1500


@needs("c++")
def test_the_sketch_learns_over_the_serial_port_and_remembers(logistic, wearer, tmp_path):
    sources = export_c(logistic, tmp_path / "c", teachable=True)
    for header in "Wire.h", "EEPROM.h":
        (tmp_path / header).touch()
    board = "-include", Path(__file__).parents[1] / "device/arduino" / "Arduino.h", "-I", tmp_path
    sketch = tmp_path / "c/examples/Teach/Teach.ino"
    run("cc", "-c", *sources, "-o", tmp_path / "c.o")
    run(
        "c++",
        *board,
        *sources[:2],
        *STRICT[:2],
        "-Werror",
        tmp_path / "c.o",
        "-x",
        "c++",
        sketch,
        "-o",
        tmp_path / "board",
    )

    def session(activities, *typed):
        values = np.concatenate([next(iter(wearer.only([one]))).values for one in activities])
        raw = np.insert(values * np.repeat([2048, 16.4], 3), 3, 0, axis=1).astype(">i2")
        command = [tmp_path / "board", *map(str, typed)]
        done = subprocess.run(command, input=raw.tobytes(), capture_output=True, cwd=tmp_path)
        return done.stdout.decode().splitlines()

    walking, upstairs = map(logistic.classes.index, ("walking", "upstairs"))
    first = session(
        ["upstairs", "walking"], 0, f"{walking}\r\n", 1500, f"{upstairs}\n", 2900, "99\n"
    )
    assert first[0].startswith("No lesson") and first.count("Learned.") == 2
    assert f"{walking} walking, taught" in first
    assert session(["upstairs"])[-1] == "walking"
    assert session(["upstairs"], 0, "f\n")[-2:] == ["Forgotten.", "upstairs"]
    assert session(["upstairs"])[-1] == "upstairs"
