"""The exported C on emulated cores."""

import json
import re

import pytest

import harembed
from benchmarks import peer_fft
from benchmarks.contestant import ARM_CORES, GCC, measure
from harembed.device.lowering.program import lower
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.profile.emulator import Emulator
from harembed.device.profile.measure import link_program
from harembed.device.verify.parity import simulated_case
from support import STRICT, every_kernel, linear_model, needs, needs_mcu, run, slow

pytestmark = needs_mcu

# phone-activity as last measured: flash, RAM, instructions. Lower these as the code improves.
MEASURED = {
    "cortex-m0plus": (5200, 2724, 114356),
    "cortex-m4": (4616, 2624, 50594),
    "rv32imc": (6100, 2592, 81601),
}
ALLOWED_GROWTH = 1.02


@pytest.mark.parametrize("mcu", [one if one == "cortex-m4" else slow(one) for one in CORES])
def test_every_kind_agrees_with_python_and_links_no_library(any_model, mcu):
    found = harembed.profile(any_model, mcu=mcu)
    assert (found.mismatches, found.first_difference, found.static_bytes) == (0, None, 0)
    assert found.windows > 100
    assert not [
        name for name in found.flash_by_symbol if re.match("__|mem(set|cpy|move)|malloc", name)
    ]


@needs(GCC)
@pytest.mark.parametrize(
    ("mcu", "cc", "window"),
    [
        ("cortex-m4", None, 41),
        ("cortex-m4", GCC, 64),
        ("cortex-m0plus", GCC, 17),
        ("rv32imc", None, 16),
    ],
)
@pytest.mark.slow
def test_every_kernel_agrees_with_python(mcu, cc, window):
    found = harembed.profile(linear_model(every_kernel(window), window), mcu=mcu, cc=cc)
    assert (found.mismatches, found.first_difference) == (0, None)


@needs(GCC)
@pytest.mark.parametrize(
    "flags", ["-mcpu=cortex-m0plus", "-mcpu=cortex-m4", "-mcpu=cortex-m33 -O0"]
)
def test_each_target_path_compiles_without_warnings(flags, tmp_path):
    harembed.export(linear_model(every_kernel(32)), tmp_path, target="c")
    run(
        GCC,
        "-std=c99",
        "-mthumb",
        "-Os",
        *flags.split(),
        *STRICT,
        "-c",
        tmp_path / "src/activity.c",
        "-o",
        tmp_path / "a.o",
    )


@pytest.mark.parametrize("mcu", ["cortex-m4", slow("cortex-m0plus"), slow("rv32imc")])
def test_the_shipped_model_has_not_grown(mcu, cli):
    status, out, _ = cli("profile", "phone-activity", "--mcu", mcu, "--json")
    found = json.loads(out)
    assert (status, found["mismatches"]) == (0, 0)
    for key, before in zip(
        ("flash_bytes", "ram_bytes", "instructions_per_window"), MEASURED[mcu], strict=True
    ):
        assert 0.8 * before < found[key] <= ALLOWED_GROWTH * before
    assert found["ram_bytes"] == found["state_bytes"] + found["static_bytes"] + found["stack_bytes"]
    assert sum(found["stages"].values()) == pytest.approx(
        found["instructions_per_window"], rel=0.01
    )
    assert set(harembed.load_model("phone-activity").features) <= {
        step["name"] for step in found["steps"]
    }


@needs(GCC)
@pytest.mark.parametrize(("core", "most"), list(zip(ARM_CORES, (28_800, 8_700), strict=True)))
def test_the_fft_has_not_grown_or_lost_precision(core, most):
    inputs = peer_fft.signals().reshape(-1, peer_fft.SIZE)
    found = measure(peer_fft.ours(core), core, inputs, "-O2")
    assert found.instructions <= most
    assert found.flash_bytes <= 2000
    assert peer_fft.snr_db(inputs, found).min() >= 55


@pytest.mark.slow
def test_a_model_pays_only_for_what_it_uses():
    plain, spectral, turning = (
        harembed.profile(linear_model([name], window=128))
        for name in ("acc_smv.log_std", "acc_smv.log_peak", "gyro_smv.log_std")
    )
    assert "twiddles" in spectral.flash_by_symbol
    assert not [
        name for name in plain.flash_by_symbol if re.search("fft|twiddles|taper|frame", name)
    ]
    assert turning.state_bytes - plain.state_bytes == (128 + 8) * 3 * 2


@pytest.mark.parametrize(("pushes", "status"), [(8, 0), (9, 2)])
def test_pushes_during_a_classification_are_harmless_or_reported(logistic, pushes, status):
    """A second emulator plays the interrupt, on the first one's state, midway through its work."""
    compiler = CrossCompiler(CORES["cortex-m0plus"])
    image = link_program(
        lower(logistic), compiler, ["activity_init", "activity_push", "activity_classify"]
    )
    main, handler = Emulator(image, compiler.core), Emulator(image, compiler.core)
    case = simulated_case(logistic)
    main.call("activity_init", "harness_recogniser")
    for sample in case.samples[:128]:
        main.write("harness_sample", sample.tobytes())
        main.call("activity_push", "harness_recogniser", "harness_sample")

    def interrupt():
        main.watches.clear()
        handler.write("harness_recogniser", main.read("harness_recogniser"))
        handler.write("harness_sample", b"\x7f" * 12)
        for _ in range(pushes):
            handler.call("activity_push", "harness_recogniser", "harness_sample")
        main.write("harness_recogniser", handler.read("harness_recogniser"))

    main.watches[main.address("har_standardise") & ~1] = interrupt
    main.call("activity_classify", "harness_recogniser", "harness_result")
    result = main.read("harness_result")
    assert (main.watches, result[2]) == ({}, status)
    scores = case.expected[0, 1 + len(logistic.features) :][:5]
    assert (result[8:] == scores.tobytes()) == (status == 0)


@needs(GCC)
def test_code_for_another_core_is_an_error_not_a_figure(logistic):
    with pytest.raises(harembed.InputError, match="faulted"):
        harembed.profile(logistic, mcu="cortex-m0plus", cc=f"{GCC} -mcpu=cortex-m4")
    with pytest.raises(harembed.InputError, match="was not found"):
        harembed.profile(logistic, cc="no-such-compiler")
