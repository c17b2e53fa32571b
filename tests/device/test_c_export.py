"""The exported C as a firmware engineer meets it."""

import csv
import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest

import harembed
from harembed.features.fft import twiddles
from harembed.recordings.recording import Dataset
from harembed_codegen.printer import runtime_folder
from support import (
    SANITISED,
    STRICT,
    assert_clean,
    axis_model,
    compile_c,
    every_kernel,
    export_c,
    linear_model,
    needs,
    run,
    slow,
)

pytestmark = needs("cc", "c++", "nm")


@pytest.mark.parametrize("layout", ["code", "table"])
def test_every_kind_is_clean_as_c99_and_cpp11_and_under_sanitisers(any_model, layout, tmp_path):
    sources = export_c(any_model, tmp_path, layout=layout)
    assert_clean(sources, tmp_path)
    run("cc", *SANITISED, *sources, tmp_path / "examples/host/self_test.c", "-o", tmp_path / "test")
    assert run(tmp_path / "test").startswith("passed")


@pytest.mark.parametrize("window", [16, 41, 128, slow(2048)])
def test_every_kernel_is_clean_and_survives_hard_signals_under_sanitisers(window, tmp_path):
    model = linear_model(every_kernel(window), window)
    sources = export_c(model, tmp_path)
    assert_clean(sources, tmp_path)
    program = compile_c(
        tmp_path,
        """#include <stdio.h>
        #include <stdlib.h>
        #include "activity.h"
        int main(void) {
            activity_t *recogniser = malloc(sizeof *recogniser);
            activity_result_t result;
            int16_t sample[6];
            int windows = 0;
            activity_init(recogniser);
            while (fread(sample, sizeof sample, 1, stdin))
                if (activity_push(recogniser, sample))
                    activity_classify(recogniser, &result), ++windows;
            free(recogniser);
            return printf("%d", windows) < 0;
        }""",
        *SANITISED,
        *sources,
    )
    samples = np.concatenate(list(model.framing.hard_signals().values()))
    samples.tofile(tmp_path / "samples")
    with (tmp_path / "samples").open("rb") as stream:
        assert int(run(program, stdin=stream)) == len(model.cut(samples))


@pytest.mark.parametrize("size", [16, 32, 64, 128, 256, 512, 1024, 2048])
def test_the_fft_stays_inside_buffers_of_exactly_its_size(size, tmp_path):
    program = compile_c(
        tmp_path,
        f"""#include <stdio.h>
        #include "har_fft.h"
        static const int16_t twiddles[] = {{{",".join(map(str, twiddles(size).ravel()))}}};
        int main(void) {{
            int16_t values[{size}];
            for (int i = 0; i < {size}; ++i) values[i] = i % 4 < 2 ? 32767 : -32767;
            int exponent = har_real_fft(values, {size}, twiddles);
            return printf("%d %d", values[{size} / 2], exponent) < 0;
        }}""",
        *SANITISED,
        "-I",
        runtime_folder("c_runtime"),
    )
    real, exponent = map(int, run(program).split())
    assert real * 2**exponent == pytest.approx(32767 * size / 2, rel=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("first", ["har_target.h", "har_desktop.h"])
def test_the_square_root_is_the_nearest_for_every_input(tmp_path, first):
    source = """#include "har_fixed.h"
        int main(void) {
            uint32_t root = 0;
            for (uint32_t square = 0; square < 0x40100000; ++square) {
                root += root < 32767 && square > root * root + root;
                if (har_sqrt(square) != (int)root) return 1;
            }
            return har_sqrt(0xffffffff) != 32767;
        }"""
    flags = "-O2", "-fno-math-errno", "-include", first, "-I", runtime_folder("c_runtime")
    assert run(compile_c(tmp_path, source, *flags)) == ""


def test_there_is_no_library_call_float_or_mutable_global(any_model, tmp_path):
    sources = export_c(any_model, tmp_path)
    run(
        "cc",
        "-O2",
        "-ffreestanding",
        "-fno-pic",
        "-fno-stack-protector",
        *sources,
        "-c",
        "-o",
        tmp_path / "a.o",
    )
    assert {line.split()[-2] for line in run("nm", tmp_path / "a.o").splitlines()} <= set("TtRr")
    for path in (tmp_path / "src").rglob("*.[ch]"):
        assert not re.search(
            r"\b(float|double)\b", re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)
        )


def test_two_exports_link_into_one_program(tree, logistic, tmp_path):
    program = compile_c(
        tmp_path,
        """#include "wrist_self_test.h"
        #include "hip_self_test.h"
        static wrist_t wrist;
        static hip_t hip;
        int main(void) { return wrist_self_test(&wrist) + hip_self_test(&hip); }""",
        *export_c(tree, tmp_path / "wrist", name="wrist"),
        *export_c(logistic, tmp_path / "hip", name="hip"),
    )
    assert run(program) == ""


def test_the_self_test_notices_a_wrong_build(logistic, tmp_path):
    sources = export_c(logistic, tmp_path)
    header = tmp_path / "src/harembed/har_fixed.h"
    header.write_text(header.read_text().replace("13856", "13000"))
    run("cc", *sources, tmp_path / "examples/host/self_test.c", "-o", tmp_path / "test")
    with pytest.raises(AssertionError, match="FAILED"):
        run(tmp_path / "test")


def test_early_late_and_missed_classifications_are_reported(tmp_path):
    program = compile_c(
        tmp_path,
        """#include <stdio.h>
        #include "activity.h"
        static activity_t recogniser;
        static void after(int pushes) {
            const int16_t sample[6] = {0, 0, 2048};
            activity_result_t result;
            while (pushes--) activity_push(&recogniser, sample);
            activity_classify(&recogniser, &result);
            printf("%d,%d,%s ", result.status, result.skipped, activity_label_name(result.label));
        }
        int main(void) {
            activity_init(&recogniser);
            after(127); after(1 + ACTIVITY_SPARE_SAMPLES); after(1); after(55 + 2 * 64);
            after(1100 * 64);
        }""",
        *export_c("phone-activity", tmp_path),
    )
    assert run(program).split() == [
        "1,0,unknown",
        "0,0,static",
        "2,0,unknown",
        "0,2,static",
        "0,1099,static",
    ]


@pytest.mark.parametrize(("hop", "spare"), [(50, 8), (50, 48), (7, 0)])
def test_a_window_stays_whole_for_exactly_the_spare_samples(hop, spare, tmp_path):
    """It is classified after every push, for more samples than 16 bits can count."""
    model = linear_model(["acc_x.mean"], 100, hop=hop).model_copy(update={"phase": 4})
    program = compile_c(
        tmp_path,
        """#include <stdio.h>
        #include "activity.h"
        int main(void) {
            static activity_t recogniser;
            activity_result_t result;
            activity_init(&recogniser);
            for (long at = 0; at < 66000; ++at) {
                const int16_t sample[3] = {at * 7919 % 30011};
                activity_push(&recogniser, sample);
                activity_classify(&recogniser, &result);
                if (result.status == ACTIVITY_OK) printf("%d ", recogniser.features[0]);
                if (result.status == ACTIVITY_OVERRUN) printf("overrun ");
            }
        }""",
        *export_c(model, tmp_path, spare=spare),
    )
    samples = np.outer(np.arange(66_000) * 7919 % 30011, [1, 0, 0]).astype(np.int16)
    means = model.classify(model.cut(samples)).features[:, 0]
    expected = [
        str(means[since // hop]) if since % hop <= spare else "overrun"
        for since in range(len(samples) - model.framing.span + 1)
    ]
    np.testing.assert_array_equal(run(program).split(), expected)


def test_skipped_windows_count_as_time_and_do_not_vote(tmp_path):
    model = linear_model(["acc_x.mean"], 100, hop=50)  # A window a second.
    program = compile_c(
        tmp_path,
        """#include <stdio.h>
        #include "activity.h"
        static activity_tracker_t tracker;
        static void track(int8_t label, uint16_t skipped) {
            const activity_result_t result = {
                .label = label, .confidence = 200, .status = ACTIVITY_OK, .skipped = skipped};
            activity_event_t event;
            activity_track(&tracker, &result, &event);
            printf("%d", event.activity);
            for (int one = ACTIVITY_UNKNOWN; one < ACTIVITY_CLASSES; ++one)
                printf(",%d", (int)activity_seconds(&tracker, one));
            puts("");
        }
        int main(void) {
            activity_tracker_init(&tracker);
            track(1, 2); track(1, 0); track(0, 1000); track(ACTIVITY_QUIET, 5);
            track(0, 0); track(0, 30);
        }""",
        *export_c(model, tmp_path),
    )
    assert run(program).split() == [
        "-1,3,0,0",
        "1,3,0,1",
        "1,3,0,1002",
        "1,3,0,1008",
        "1,3,0,1009",
        "0,3,31,1009",
    ]


def test_skipped_saturates_and_an_overrun_window_counts_as_time_and_does_not_vote(tmp_path):
    program = compile_c(
        tmp_path,
        """#include <stdio.h>
        #include "activity.h"
        static activity_t recogniser;
        static activity_result_t result;
        static void after(long pushes) {
            const int16_t sample[3] = {0, 0, 2048};
            while (pushes--) activity_push(&recogniser, sample);
            activity_classify(&recogniser, &result);
        }
        int main(void) {
            const long missed[] = {65534, 65535, 65536, 65537, 131072, 0};
            activity_tracker_t tracker;
            activity_event_t event;
            activity_init(&recogniser);
            activity_tracker_init(&tracker);
            after(50);
            for (int at = 0; at < 6; ++at) {
                after(50 * (missed[at] + 1));
                printf("%d ", result.skipped);
            }
            for (int at = 0; at < 12; ++at) {
                after(at == 2 ? 59 : 50);
                printf("%d", activity_track(&tracker, &result, &event));
            }
            printf(" %d %d", result.status, (int)activity_seconds(&tracker, event.activity));
        }""",
        "-O1",
        *export_c(linear_model(["acc_x.mean"], 50, hop=50), tmp_path),
    )
    assert run(program) == "65534 65535 65535 65535 65535 0 010000000000 2 11"


@pytest.mark.parametrize(("hop", "spare"), [(64, 8), (3, 8), (1, 0)])
def test_an_overrun_is_seen_however_long_a_classification_is_held_up(hop, spare, tmp_path):
    program = compile_c(
        tmp_path,
        f"""#include <stdio.h>
        #define HAR_WINDOW 64
        #define HAR_SPAN 64
        #define HAR_AXES 3
        #include "har_stream.h"
        int main(void) {{
            static int16_t ring[(64 + {spare}) * 3], sample[3];
            har_counters_t stream;
            har_window_t window;
            long whole = 0;
            har_stream_reset(&stream);
            stream.windows = stream.classified = UINT32_MAX - 1;
            while (!har_stream_push(&stream, ring, 64 + {spare}, {hop}, sample)) {{}}
            har_stream_open(&stream, ring, 64 + {spare}, &window);
            for (long pushes = 0; pushes < 65538L * {hop}; ++pushes) {{
                whole += !har_stream_overrun(&stream, 64 + {spare}, {hop});
                har_stream_push(&stream, ring, 64 + {spare}, {hop}, sample);
            }}
            return printf("%ld", whole) < 0;
        }}""",
        "-I",
        runtime_folder("c_runtime"),
    )
    assert int(run(program)) == spare + 1


UNKNOWN_COMPILER = ["-O2", "-ffreestanding", "-U__GNUC__", "-U__clang__"]


@pytest.mark.parametrize("flags", [["-O2"], UNKNOWN_COMPILER], ids=["native", "portable"])
def test_the_barrier_makes_the_compiler_read_memory_again(flags, tmp_path):
    """Without it, the compiler reads the flag once and waits for ever."""
    (tmp_path / "wait.c").write_text(
        """#include "har_target.h"
        void wait_for(const int *flag) { while (!*flag) HAR_BARRIER(); }"""
    )
    waiting = tmp_path / "wait.o"
    run("cc", *flags, "-I", runtime_folder("c_runtime"), "-c", tmp_path / "wait.c", "-o", waiting)
    source = """#define _DEFAULT_SOURCE
        #include <signal.h>
        #include <unistd.h>
        void wait_for(const int *flag);
        static int flag;
        static void interrupt(int number) { flag = number; }
        int main(void) {
            signal(SIGALRM, interrupt);
            ualarm(20000, 0);
            wait_for(&flag);
        }"""
    assert run(compile_c(tmp_path, source, waiting), timeout=20) == ""


@pytest.mark.slow
def test_an_unknown_compiler_gets_clean_code_with_the_same_bits(tmp_path):
    *include, source = export_c("phone-activity", tmp_path, sensor_rate=26)
    built = tmp_path / "activity.o"
    run("cc", "-std=c99", *UNKNOWN_COMPILER, *STRICT, "-c", source, "-o", built)
    run("c++", "-std=c++11", *UNKNOWN_COMPILER, *STRICT, "-x", "c++", "-fsyntax-only", source)
    run("cc", *include, built, tmp_path / "examples/host/self_test.c", "-o", tmp_path / "test")
    assert run(tmp_path / "test").startswith("passed")


def test_the_unit_helpers_round_and_saturate(tree, tmp_path):
    program = compile_c(
        tmp_path,
        """#include <stdio.h>
        #include "activity.h"
        int main(void) {
            printf("%d %d %d %d %d %d",
                activity_accel_from_raw(16384, 2), activity_accel_from_raw(-4, 2),
                activity_accel_from_raw(-32768, 32), activity_gyro_from_raw(16384, 250),
                activity_accel_from_milli_g(-1000), activity_gyro_from_milli_dps(90000));
        }""",
        *export_c(tree, tmp_path),
    )
    assert run(program) == "2048 -1 -32767 2000 -2048 1440"


def test_the_host_example_gives_the_labels_of_predict(logistic, dataset, tmp_path):
    whole = list(dataset)[1]
    # A pause, and then a clock that restarts: no window spans either.
    jumps = np.select([whole.times >= 13, whole.times >= 7], [-13, 60])
    walk = Dataset([replace(whole, times=whole.times + jumps)])
    harembed.convert(walk, tmp_path / "walk.csv")
    run(
        "cc",
        *export_c(logistic, tmp_path / "c"),
        tmp_path / "c/examples/host/classify_csv.c",
        "-o",
        tmp_path / "csv",
    )
    rows = list(
        csv.reader(io.StringIO(run(tmp_path / "csv", input=(tmp_path / "walk.csv").read_text())))
    )
    expected = (
        harembed.predict(logistic, walk).to_frame().drop("recording").write_csv(float_precision=3)
    )
    assert rows == [line.split(",") for line in expected.splitlines()]
    for text, complaint in [
        ("0,1,nan,3,4,5,6\n", "Line 1"),
        ("".join(f"{at / 100},0,0,1,0,0,0\n" for at in range(200)), "100 Hz"),
    ]:
        with pytest.raises(AssertionError, match=complaint):
            run(tmp_path / "csv", input=text)


@pytest.mark.parametrize("gravity", [True, False])
def test_the_examples_do_not_mistake_acceleration_with_and_without_gravity(gravity, tmp_path):
    sources = export_c(axis_model(3, gravity=gravity), tmp_path)
    example = tmp_path / "examples/host/classify_csv.c"
    run("cc", "-std=c99", *STRICT, *sources, example, "-o", tmp_path / "csv")
    plain, linear = "time_s,ax_g,ay_g,az_g\n", "time_s,linear_ax_g,linear_ay_g,linear_az_g\n"

    def classify(header, g):
        rows = "".join(f"{at / 50},{(-1) ** at},0,{g}\n" for at in range(32))
        return run(tmp_path / "csv", input=header + rows).count("\n") - 1

    (tmp_path / "Wire.h").touch()
    sketch = tmp_path / "examples/Recognise/Recognise.ino"
    preprocess = "c++", "-E", "-x", "c++", "-I", tmp_path, *sources[:2], sketch
    if gravity:
        assert classify(plain, 1) == classify("", 1) == 3
        with pytest.raises(AssertionError, match="have gravity removed"):
            classify(linear, 0)
        run(*preprocess)
    else:
        assert classify(linear, 0) == classify(plain, 0) == classify("", 0) == 3
        for header in (plain, ""):
            with pytest.raises(AssertionError, match="include gravity"):
                classify(header, 1)
        with pytest.raises(AssertionError, match=r"without gravity.*Train on recordings with"):
            run(*preprocess)


@needs("cmake", "make")
def test_cmake_builds_and_tests_the_export(tree, tmp_path):
    export_c(tree, tmp_path)
    run("cmake", "-S", tmp_path, "-B", tmp_path / "build")
    run("cmake", "--build", tmp_path / "build")
    assert "100% tests passed" in run("ctest", cwd=tmp_path / "build")
    assert json.loads((tmp_path / "library.json").read_text())["headers"] == "activity.h"
