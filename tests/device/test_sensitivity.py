"""From raw readings to counts, by the sensitivity that a data sheet gives."""

import re
from fractions import Fraction

import numpy as np
import pytest

import harembed
from harembed_codegen.names import camel
from support import (
    AVR,
    SANITISED,
    STRICT,
    axis_model,
    compile_c,
    export_c,
    needs,
    run,
    run_java,
    simulate_avr,
)

# What one raw count is in counts of a sample, at a sensitivity.
HELPERS = {
    "accel_from_counts_per_g": lambda sensitivity: 2048 / sensitivity,
    "gyro_from_counts_per_dps": lambda sensitivity: 16 / sensitivity,
    "accel_from_mg_per_count": lambda sensitivity: 2048 * sensitivity / 1000,
    "gyro_from_mdps_per_count": lambda sensitivity: 16 * sensitivity / 1000,
}
SENSITIVITIES = [
    *[(16384, 1), (164, 10), (32768, 2000), (61, 1000), (875, 100), (70, 1), (39, 10), (12, 16)],
    *[(1, 1), (1, 65535), (65535, 1), (65535, 65535), (65535, 65534)],
]
CASES = [(helper, *sensitivity) for helper in HELPERS for sensitivity in SENSITIVITIES]


def checksums(stride):
    """For each case, of the exact answers for every so many raw values."""
    raw, sums = np.arange(-32768, 32768, stride), []
    for helper, top, bottom in CASES:
        up, down = HELPERS[helper](Fraction(top, bottom)).as_integer_ratio()
        counts = np.sign(raw) * np.minimum((2 * np.abs(raw) * up + down) // (2 * down), 32767)
        sums.append(int((counts * (2 * raw + 65537)).sum() % 2**32))
    return sums


def c_source(stride, head, start="", end=""):
    rows = ",".join(f"{{activity_{helper}, {top}, {bottom}}}" for helper, top, bottom in CASES)
    return f"""#include <stdio.h>
        #include "activity.h"
        {head}
        static const struct {{
            int16_t (*helper)(int16_t, uint16_t, uint16_t);
            uint16_t top, bottom;
        }} cases[] = {{{rows}}};
        int main(void) {{
            {start}
            for (int at = 0; at < {len(CASES)}; ++at) {{
                uint32_t sum = 0;
                for (int32_t raw = -32768; raw < 32768; raw += {stride}) {{
                    int16_t got = cases[at].helper((int16_t)raw, cases[at].top, cases[at].bottom);
                    sum += (uint32_t)got * (uint32_t)(2 * raw + 65537);
                }}
                printf("<%lu>\\n", (unsigned long)sum);
            }}
            {end}
        }}"""


def numbers(printed):
    return list(map(int, re.findall(r"<(\d+)>", printed)))


@needs("cc")
def test_c_gives_the_nearest_count_for_every_reading(tmp_path):
    include = export_c(axis_model(3), tmp_path)[:2]
    program = compile_c(tmp_path, c_source(1, ""), *STRICT, *SANITISED, *include)
    assert numbers(run(program)) == checksums(1)


@needs("avr-gcc", "simavr")
@pytest.mark.slow
def test_it_does_where_int_is_16_bits(tmp_path):
    head = """#include <avr/interrupt.h>
        #include <avr/sleep.h>
        static int put(char letter, FILE *unused) {
            loop_until_bit_is_set(UCSR0A, UDRE0);
            UDR0 = letter;
            return 0;
        }
        static FILE serial = FDEV_SETUP_STREAM(put, NULL, _FDEV_SETUP_WRITE);"""
    start, end = "UCSR0B = _BV(TXEN0); stdout = &serial;", "cli(); sleep_mode();"
    (tmp_path / "main.c").write_text(c_source(771, head, start, end))  # It lands on both ends.
    include = export_c(axis_model(3), tmp_path)[:2]
    run(*AVR, *include, tmp_path / "main.c", "-o", tmp_path / "main.elf")
    assert numbers(simulate_avr(tmp_path / "main.elf")) == checksums(771)


@needs("javac", "java")
@pytest.mark.slow
def test_java_gives_the_same(tmp_path):
    harembed.export(axis_model(3), tmp_path, target="java")
    calls = "".join(
        f"show(raw -> {camel(helper)}((short) raw, {top}, {bottom}));"
        for helper, top, bottom in CASES
    )
    source = f"""import static harembed.activity.ActivityRecogniser.*;
        public class Main {{
            static void show(java.util.function.IntUnaryOperator helper) {{
                int sum = 0;
                for (int raw = -32768; raw < 32768; raw++) {{
                    sum += helper.applyAsInt(raw) * (2 * raw + 65537);
                }}
                System.out.print("<" + Integer.toUnsignedString(sum) + ">");
            }}

            public static void main(String[] arguments) {{ {calls} }}
        }}"""
    assert numbers(run_java(tmp_path, source)) == checksums(1)
