"""Helpers for the tests."""

import re
import shutil
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import harembed
from benchmarks import data
from harembed.classifiers.linear import Linear
from harembed.device.profile.cross import has_mcu_extra
from harembed.evaluation.rotation import turned
from harembed.features.candidates import candidates
from harembed.features.catalogue import KERNELS
from harembed.features.feature import Feature, expand
from harembed.models.model import Model
from harembed.pipeline.runner import Block, all_rows

KINDS = ("threshold", "tree", "logistic", "forest", "network", "blend")
STRICT = ["-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-pedantic", "-Werror"]
SANITISED = ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
AVR = ["avr-gcc", "-mmcu=atmega328p", "-Os", "-std=gnu99"]
HEADER = "time_s,ax_g,ay_g,az_g,gx_dps,gy_dps,gz_dps,label,subject,recording"
ODD_LABELS = [
    'walk "fast"',
    "*/",
    "??/",
    "\\u000a",
    "class",
    "2x",
    "走路",
    "<b>",
    "=1+1",
    "Walk",
    "walk",
    "two\nlines",
    "%s {{x}} $1",
    "[red]😀",
]


OTHER_KERNELS = [
    "{acc_x,jerk_filter,gyro_sma}.{minimum,maximum,std,mean_deviation,log_mean_square}",
    "{acc_x,jerk_filter,acc_sma}.{sample_skewness,sample_kurtosis,spread:25:75,amplitude:{1,7}}",
    "{acc_x,turn}.{percentile,percentile_crossings,{mean,log_power}_{above,below}}:{0,30,100}",
    "{acc_x,turn}.{durbin_watson,log_change_power,log_complexity,autocorrelation_{peak,period}}",
    "{acc_x,acc_smv}.autoregression:{4:{0..4},1:1}",
    "spin.{strength,tilt:2}",
    "{gravity,spin}.unrest",
    "acc_z.{spline:{2,3}:3,smoothing:400:4,fourier:2}:*",
    "acc_z.sample:{0,15}",
    "{acc_z,jerk}.{part,outline}:5:{0,4}",
]


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


needs_compilers = needs("cc", "javac", "java")
needs_mcu = pytest.mark.skipif(not has_mcu_extra(), reason="the mcu extra is not installed")
needs_public_data = pytest.mark.skipif(
    not all((data.FOLDER / name).exists() for name in data.ARCHIVES.values()),
    reason="HAREMBED_DATA does not hold the public data sets",
)


def slow(*values):
    """One case of a test, which `make test` leaves to `make test-slow`."""
    return pytest.param(*values, marks=pytest.mark.slow)


def run(*command, **options):
    done = subprocess.run(
        [str(part) for part in command], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def compile_c(folder, source, *arguments):
    (folder / "main.c").write_text(source)
    run("cc", "-std=c99", folder / "main.c", *arguments, "-o", folder / "main")
    return folder / "main"


def build_for_uno(library, sketch, folder):
    """Returns the program, and the bytes of RAM that its variables take."""
    folder.mkdir()
    said = run(
        "arduino-builder",
        *("-hardware", "/usr/share/arduino/hardware", "-hardware", "/usr/share/arduino-builder"),
        *("-tools", "/usr/bin", "-libraries", library.parent, "-fqbn", "arduino:avr:uno"),
        # Debian's Arduino core needs this macro, which its compiler leaves out of C++.
        *("-prefs", "compiler.cpp.extra_flags=-DDECIMAL_DIG=17"),
        *("-build-path", folder, library / f"examples/{sketch}/{sketch}.ino"),
    )
    return folder / f"{sketch}.ino.elf", int(re.search(r"variables use (\d+)", said)[1])


def simulate_avr(program, seconds=120):
    """simavr writes the serial port to stderr."""
    command = ["timeout", str(seconds), "simavr", "-m", "atmega328p", "-f", "16000000", program]
    return subprocess.run(command, capture_output=True, text=True, check=False).stderr


def model_of(classifier, features, classes=("a", "b"), window=32, hop=None, **others):
    return Model(
        rate_hz=50,
        window=window,
        hop=hop or window // 2,
        classes=list(classes),
        features=[str(feature) for feature in features],
        classifier=classifier,
        **others,
    )


def linear_model(features, window=32, classes=("a", "b"), hop=None):
    weights = np.random.default_rng(0).integers(-9, 10, (len(classes), len(features)))
    classifier = Linear(weights=weights.tolist(), biases=list(range(len(classes))), shift=12)
    return model_of(classifier, features, classes, window, hop)


def axis_model(axes, **others):
    """Small, and sensitive to a count on any axis."""
    patterns = ["acc_{x,y,z}.{mean,std}", "acc_x.sample:{0..7}"]
    patterns += ["gyro_{x,y,z}.{mean,std}"] * (axes == 6)
    return linear_model(expand(patterns, 16), window=16).model_copy(update=others)


def every_kernel(window):
    """All the candidates, and the kernels and extreme parameters that they leave out."""
    features = candidates(window, gyro=True, orientation="fixed")
    extras = [
        "jerk.log_magnitude:1",
        "acc_x.log_magnitude:7",
        "turn.quantile:0",
        "turn.quantile:100",
    ]
    features += [Feature.parse(name, window) for name in extras]
    features += expand(OTHER_KERNELS, window)
    features += expand(["acc_y.autoregression:16:{0..16}"] * (window >= 64), window)
    assert {feature.kernel for feature in features} == {
        name for name, one in KERNELS.items() if not one.alternative
    }
    return features


def export_c(model, folder, **options):
    """Returns the compiler's arguments for the export."""
    harembed.export(model, folder, target="c", **options)
    return ["-I", folder / "src", *sorted((folder / "src").glob("*.c"))]


def assert_clean(sources, folder):
    for example in sorted((folder / "examples/host").glob("*.c")):
        run("cc", "-std=c99", "-O2", *STRICT, "-fsyntax-only", *sources[:2], example)
    run("cc", "-std=c99", "-O2", *STRICT, *sources, "-c", "-o", folder / "c.o")
    run("c++", "-std=c++11", *STRICT, "-x", "c++", "-fsyntax-only", *sources)


def run_java(folder, source=None):
    sources = sorted(folder.rglob("*.java"))
    if source:
        (folder / "Main.java").write_text(source)
        sources.append(folder / "Main.java")
    strict = "--release", "8", "-Xlint:all,-options", "-Werror"
    run("javac", "-J-XX:TieredStopAtLevel=1", *strict, "-d", folder / "classes", *sources)
    # Escape analysis could hide an allocation that Android's runtime would make.
    return source and run("java", "-XX:-DoEscapeAnalysis", "-cp", folder / "classes", "Main")


def assert_verified(model, data=None, **options):
    result = harembed.verify(model, data, **options)
    assert (result.problems, result.ok) == ({}, True)
    return result


@st.composite
def signals(draw, length, quietest=1, loudest=32767):
    """Six axes of offset, tones, noise and spikes, at any level."""
    random = np.random.default_rng(draw(st.integers(0, 2**32 - 1)))
    level = draw(st.sampled_from(np.geomspace(quietest, loudest, 16).tolist()))
    time = np.arange(length)[:, None]
    tones = np.sin(time * random.uniform(0.05, 3, 6) + random.uniform(0, 6, 6))
    spikes = (random.random((length, 6)) < 0.05) * random.normal(0, 3, (length, 6))
    mix = random.dirichlet(np.ones(3))
    values = mix[0] * tones + (0.2 + mix[1]) * random.normal(0, 0.5, (length, 6)) + mix[2] * spikes
    offset = random.normal(0, draw(st.sampled_from([0, 1200, loudest / 2])), 6)
    return np.clip(np.rint(offset + level * values), -32768, 32767).astype(np.int16)


def rotate(dataset, seed):
    """Each recording turned by a random rotation of its own."""
    rotations = Rotation.random(len(dataset), np.random.default_rng(seed))
    return harembed.Dataset(
        replace(recording, values=turned(recording.values, rotation))
        for recording, rotation in zip(dataset, rotations, strict=True)
    )


def cut(framing, samples):
    return all_rows([framing], [Block(samples)]).windows
