"""The quick kernels of a Cortex-M4: the same bits as the small ones, for fewer instructions."""

import numpy as np
import pytest
import unicorn
from unicorn import arm_const

import harembed
from benchmarks.contestant import GCC
from harembed.device.lowering.program import lower
from harembed.device.profile import measure
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.verify.parity import compare, hard_cases, simulated_case
from harembed.features.feature import expand
from harembed.pipeline.export_settings import ExportSettings
from harembed.training.learner import learn
from harembed.training.prepare import prepare
from harembed.training.search.budget import Budget
from support import (
    STRICT,
    assert_verified,
    axis_model,
    linear_model,
    needs,
    needs_compilers,
    needs_mcu,
    run,
    slow,
)

REGISTERS = [getattr(arm_const, f"UC_ARM_REG_R{number}") for number in range(13)]

HARD_FLOAT = "-mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16"


def touching_every_loop(window):
    """An odd number, so that nothing after the features starts on a word by luck."""
    features = expand(
        [
            "{acc_smv,linear_smv,horizontal,jerk,bounce,turn,tumble,acc_x}.{mean,log_std,skewness}",
            "{vertical,acc_x}.{log_kurtosis,log_mobility,change_skewness,crossing_rate,lowest}",
            "{vertical,acc_x}.{highest,quantile:{0,25,50,100},autocorrelation_{peak,period}}",
            f"acc_x.autocorrelation:{{1,2,7,8,9,{window - 2},{window - 1}}}",
            "acc_x.{correlation,lead}:gyro_smv",
            "acc_x.{log_peak,log_band:{1:2,1:3,2:7},amplitude:3}",
            "{gravity,spin}.unrest",
            "jerk_filter.log_std",
        ],
        window,
    )
    return linear_model(features[: len(features) - 1 | 1], window).with_layout("auto", "quick")


def emulated(model, cc, sensor_rate=None, optimisation="-Os"):
    """The first difference from Python, and the mean instructions a window."""
    program = lower(model, ExportSettings(sensor_rate=sensor_rate))
    emulator = measure._emulate(program, CrossCompiler(CORES["cortex-m4"], cc, optimisation))
    ratio = model.framing.ratio(sensor_rate)
    cases = [simulated_case(model, ratio, 5), *hard_cases(model, ratio)]
    runs = [list(measure._stream(emulator, case, program)) for case in cases]
    rows = [np.array([window.row for window in own]) for own in runs]
    spent = np.mean([window.instructions for window in runs[0]])
    return compare(model, cases, rows, "the core").first_difference, spent


@needs_mcu
@needs(GCC)
@pytest.mark.parametrize(
    ("window", "cc", "optimisation"),
    [(24, GCC, "-Os"), slow(16, None, "-Os"), slow(256, GCC, "-O2"), slow(16, GCC, "-O0")],
)
def test_they_agree_with_python(window, cc, optimisation):
    assert emulated(touching_every_loop(window), cc, optimisation=optimisation)[0] is None


@needs_mcu
@needs(GCC)
def test_so_does_the_feed_at_twice_the_rate():
    model = axis_model(6)
    (_, small), (difference, quick) = (
        emulated(model.with_layout("auto", one), GCC, 100) for one in ("small", "quick")
    )
    assert difference is None and quick < 0.9 * small


@needs_mcu
@needs(GCC)
def test_several_words_are_only_moved_at_the_start_of_one():
    """A real core would fault otherwise, but the emulator does not."""
    model = touching_every_loop(24).model_copy(update={"average": 3, "version": 3, "low_pass": 400})
    program = lower(model, ExportSettings(sensor_rate=100, spare=3))
    emulator = measure._emulate(program, CrossCompiler(CORES["cortex-m4"], GCC))
    offsets = []

    def check(cpu, address, _size, _data):
        start = int.from_bytes(cpu.mem_read(address, 2), "little")
        if start >> 9 == 0b1110100 and (base := start & 15) < len(REGISTERS):
            offsets.append(cpu.reg_read(REGISTERS[base]) % 4)

    emulator._cpu.hook_add(unicorn.UC_HOOK_CODE, check)
    case = next(hard_cases(model, model.framing.ratio(100)))
    next(measure._stream(emulator, case, program))
    assert len(offsets) > 200 and not any(offsets)
    # The linker's luck must not be what aligns these.
    header, source = (measure.c_library(program, "a")[f"src/a.{end}"] for end in "hc")
    assert "uint32_t count;" in header and "feed_weights[30] HAR_ALIGNED" in source


@needs(GCC)
@pytest.mark.parametrize(
    "flags",
    [
        "-mcpu=cortex-m33 -O0 -fomit-frame-pointer",
        f"{HARD_FLOAT} -O0",  # STM32CubeIDE's Debug build.
        slow(
            f"{HARD_FLOAT} -Og -fno-omit-frame-pointer -fPIC -msingle-pic-base -mpic-register=r10"
        ),
        "-mcpu=cortex-m7 -O2 -x c++",
    ],
)
def test_they_compile_without_warnings(flags, tmp_path):
    harembed.export(touching_every_loop(32), tmp_path, target="c", sensor_rate=100)
    source = tmp_path / "src/activity.c"
    run(GCC, "-mthumb", *flags.split(), *STRICT, "-c", source, "-o", tmp_path / "a.o")


@needs_compilers
def test_another_core_takes_the_small_ones_and_verify_says_so(caplog):
    caplog.set_level("INFO")
    assert_verified(touching_every_loop(16), targets=["c"])
    assert "in place of the quick ones" in caplog.text


@needs(GCC)
def test_so_does_one_that_may_not_load_unaligned_words(tmp_path):
    harembed.export(touching_every_loop(16), tmp_path, target="c")
    command = GCC, "-mthumb", "-mcpu=cortex-m4", "-Os", "-E", tmp_path / "src/activity.c"
    assert "har_next_pair" in run(*command)
    assert "har_next_pair" not in run(*command, "-mno-unaligned-access")


def test_a_build_that_asks_for_them_keeps_to_their_windows_and_records_them(dataset):
    quick, options = (
        ExportSettings(kernels="quick"),
        {"rate": 25, "channels": "smv", "model": "lda"},
    )
    assert prepare(dataset, options, quick).train().model.kernels == "quick"

    def windows(kernels, **limits):
        tables = prepare(dataset, options | limits, ExportSettings(kernels=kernels)).tables
        return {table.framing.window for table in tables}

    assert windows(None, instructions="9k", hop=50) >= {56}
    assert windows(None, ram="1100", hop=50) - windows("quick", ram="1100", hop=50) == {50}
    assert (windows(None, latency="3s"), windows("quick", latency="3s")) == ({50}, {48})


def test_a_model_records_them_and_an_export_may_override_that(tmp_path):
    def headers(model, **options):
        harembed.export(model, tmp_path, target="c", **options)
        return {path.name for path in tmp_path.rglob("har_quick*")}

    small = linear_model(["vertical.log_std"])
    small.with_layout("auto", "quick").save(tmp_path / "model.json")
    quick = harembed.load_model(tmp_path / "model.json")
    assert quick.digest() == small.digest() and b"kernels" not in small.to_json()
    assert headers(quick) == headers(small, kernels="quick") != set()
    assert headers(small) == headers(quick, kernels="small") == set()


def test_a_window_that_is_no_multiple_of_eight_is_refused(dataset, tmp_path):
    with pytest.raises(harembed.InputError, match="multiple of 8, and this one is 20"):
        harembed.export(linear_model(["vertical.std"], 20), tmp_path, target="c", kernels="quick")
    with pytest.raises(harembed.InputError, match="multiple of 8, and this one is 20"):
        prepare(dataset, {"window": 20, "channels": "smv"}, ExportSettings(kernels="quick"))


@pytest.mark.parametrize(
    ("mcu", "window", "share", "kernels"),
    [
        ("cortex-m4", 64, 1, None),
        ("cortex-m4", 64, 0.9, "quick"),
        ("cortex-m4", 60, 0.9, None),
        ("cortex-m0plus", 64, 0.9, None),
    ],
)
def test_a_search_takes_them_only_where_they_help(dataset, mcu, window, share, kernels):
    features = ["{vertical,tumble}.{log_std,skewness,quantile:25,autocorrelation_peak}"]
    prepared = prepare(
        dataset, {"model": "lda", "features": features, "window": window, "mcu": mcu}
    )
    table, trained = prepared.tables[0], learn(prepared.tables[0], prepared.settings)
    how = trained.settings.model.hyperparameters
    needs = prepared.budget.needs(prepared.budget.estimate(table, table.features, how))
    limited = prepared.settings.model_copy(update={"instructions": share * needs.instructions})
    assert Budget(limited).laid_out(table, trained).model.kernels == kernels


@needs_mcu
@pytest.mark.slow
def test_everyday_takes_under_50_000_instructions_a_second(dataset):
    found = harembed.profile("everyday", dataset.only(["walking"]))
    assert found.mismatches == 0
    assert 40_000 < found.instructions_per_second <= 50_000
