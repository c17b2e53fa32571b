"""The sketches on their boards, simulated or only compiled."""

import json
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import harembed
from cli.board import board
from harembed.classifiers.forest import Forest, ForestTree
from harembed.classifiers.splits import Splits
from harembed.recordings.datasets.simulate import simulate
from harembed_codegen.record import record_sketch
from stages.test_steps import counted, walk
from support import STRICT, build_for_uno, linear_model, model_of, needs, run

SIMAVR = Path("/usr/include/simavr")
RUNNING = next(iter(simulate(1, seconds=12).only(["running"]))).values

needs_simulator = pytest.mark.skipif(not SIMAVR.is_dir(), reason="not installed: libsimavr-dev")


@pytest.fixture(scope="module")
def uno(tmp_path_factory):
    """The command that runs a sketch, with the sensor moved as in RUNNING."""
    folder = tmp_path_factory.mktemp("uno")
    source = Path(__file__).with_name("uno_with_mpu6050.c")
    run("cc", "-I", SIMAVR, source, "-lsimavr", "-lm", "-o", folder / "uno")

    def command(program, motion=RUNNING):
        motion.tofile(folder / "motion")
        return [folder / "uno", program, folder / "motion"]

    return command


@needs("cc", "arduino-builder")
@needs_simulator
@pytest.mark.slow
def test_the_record_sketch_is_recorded_and_labelled_as_the_board_would(uno, cli, tmp_path):
    library = tmp_path / "libraries/activity"
    harembed.export("everyday-small", library, target="c")
    cli("record", "--sketch", "mpu6050", "-o", library / "examples")
    program, _ = build_for_uno(library, "Record", tmp_path / "record")

    def play(port):
        subprocess.run(uno(program), stdout=port, stderr=subprocess.DEVNULL, check=True)

    with board(play) as port:
        options = "--label", "running", "--countdown", 0, "--json"
        found = json.loads(cli("record", port, "-o", tmp_path / "data", *options)[1])
    assert (found["garbled_lines"], found["gaps"], round(found["rate_hz"], 1)) == (0, 0, 50)
    raw = np.rint(RUNNING * np.repeat([2048, 16.4], 3))[1:]
    (recording,) = harembed.load(tmp_path / "data")
    counts = harembed.to_counts(raw / np.repeat([2048, 16.4], 3))
    assert np.array_equal(harembed.to_counts(recording.values), counts)

    with board(play) as port:
        shown = map(json.loads, cli("live", "everyday-small", port, "--json")[1].splitlines())
    recogniser, _ = build_for_uno(library, "Recognise", tmp_path / "recognise")
    on_the_board = run(*uno(recogniser)).split()
    assert [one["activity"] for one in shown if one["changed"]] == on_the_board == ["running"]

    # A sensor that loses its power is woken, and given its ranges again.
    printed = run(*uno(program, np.insert(RUNNING[[0] * 8], 4, np.nan, axis=0))).splitlines()
    assert len(printed) == 8 and len({line.partition(",")[2] for line in printed}) == 1


@needs("cc", "arduino-builder")
@needs_simulator
@pytest.mark.slow
def test_the_pedometer_sketch_counts_as_python_does(uno, tmp_path):
    library = tmp_path / "libraries/activity"
    harembed.export("steps", library, target="c")
    program, _ = build_for_uno(library, "Pedometer", tmp_path / "build")
    motion = walk(24, rest_s=2)
    last = run(*uno(program, np.pad(motion, ((0, 0), (0, 3))))).splitlines()[-1]
    assert re.fullmatch(rf"{counted(motion)} steps, 1\d\d a minute", last.strip())


# The declarations that the sketch uses of either library.
IMU = """extern struct Imu {
    int begin(), accelerationAvailable();
    int readAcceleration(float &, float &, float &), readGyroscope(float &, float &, float &);
} IMU;
"""


@needs("avr-g++", "arduino-builder")
@pytest.mark.parametrize("sensor", ["nano33ble", "nano33ble-rev2"])
def test_the_sketch_for_a_nano_33_is_valid_against_a_stand_in(sensor, tmp_path):
    sketch = record_sketch(sensor)
    (tmp_path / re.search("#include <(.*)>", sketch)[1]).write_text(IMU)
    core = Path("/usr/share/arduino/hardware/arduino/avr")
    folders = tmp_path, core / "cores/arduino", core / "variants/standard"
    flags = "-mmcu=atmega328p", "-Os", "-DF_CPU=16000000L", "-std=gnu++11", "-include", "Arduino.h"
    includes = (f"-I{folder}" for folder in folders)
    assert not run("avr-g++", *flags, *includes, "-fsyntax-only", "-xc++", "-", input=sketch)


@needs("arduino-builder")
@pytest.mark.slow
@pytest.mark.parametrize("sketch", ["Recognise", "SelfTest"])
def test_a_sketch_with_no_room_for_its_stack_does_not_compile(sketch, tmp_path):
    """Its variables alone would fit."""
    library = tmp_path / "libraries/activity"
    window = 180 if sketch == "Recognise" else 208
    harembed.export(linear_model(["acc_x.log_std"], window), library, target="c")
    with pytest.raises(AssertionError, match="does not fit the RAM of this board"):
        build_for_uno(library, sketch, tmp_path / "refused")
    path = library / f"examples/{sketch}/{sketch}.ino"
    path.write_text(path.read_text().replace("defined(RAMSTART)", "0"))
    assert 1800 < build_for_uno(library, sketch, tmp_path / "unchecked")[1] < 2048


def forest(trees):
    splits = Splits(feature=[0] * 127, threshold=list(range(127)), left=[0] * 127)
    tree = ForestTree(**dict(splits), leaf=[0, 1] * 64)
    return model_of(Forest(trees=[tree] * trees), ["acc_x.log_std"])


@needs("avr-gcc")
def test_a_forest_that_an_avr_cannot_hold_is_refused_in_words(tmp_path):
    def compile_for(chip, trees):
        harembed.export(forest(trees), tmp_path, target="c")
        flags = f"-mmcu={chip}", "-std=gnu99", *STRICT, "-fsyntax-only"
        return run("avr-gcc", *flags, tmp_path / "src/activity.c")

    compile_for("atmega2560", 60)
    with pytest.raises(AssertionError, match="does not fit the flash of this board"):
        compile_for("atmega168", 60)
    with pytest.raises(AssertionError, match=r"does not fit any AVR.*fewer --trees"):
        compile_for("atmega2560", 120)


# As that of the ESP8266's Arduino core: flash has its own section, and is read in whole words.
PGMSPACE = """#include <stdint.h>
#define PROGMEM __attribute__((section(".irom.text")))
uint8_t pgm_read_byte(const void *);
uint16_t pgm_read_word(const void *);
uint32_t pgm_read_dword(const void *);
"""


@needs("xtensa-lx106-elf-gcc")
def test_tables_stay_out_of_the_ram_of_an_esp8266(tmp_path):
    harembed.export("everyday", tmp_path, target="c")
    (tmp_path / "pgmspace.h").write_text(PGMSPACE)

    def bytes_of_ram(*flags):
        source, output = tmp_path / "src/activity.c", tmp_path / "activity.o"
        run("xtensa-lx106-elf-gcc", "-Os", "-ffreestanding", *flags, "-c", source, "-o", output)
        sections = run("xtensa-lx106-elf-size", "-A", output)
        return sum(map(int, re.findall(r"^\.(?:rodata|data|bss)\S* +(\d+)", sections, re.M)))

    assert bytes_of_ram("-DARDUINO_ARCH_ESP8266", "-I", tmp_path) < 200 < 5000 < bytes_of_ram()
