"""The compiled parser gives the bits of Polars, or leaves the block to it."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import harembed
from harembed import tools
from harembed.recordings.tables import plain_numbers
from harembed.recordings.tables.row_blocks import Rows
from recordings.tables import NAMES, TIMES, VALUES, assert_holds, read, write
from support import SANITISED, compile_c, needs, run

TEXT = pl.DataFrame(np.c_[TIMES, VALUES], NAMES.split(","), orient="row").write_csv(
    float_precision=4
)


@pytest.fixture(scope="module")
def parse():
    compiled = plain_numbers.compile_parser()
    return lambda text, *kinds: compiled(Rows(text.encode(), 1, text.count("\n")), ",", kinds)


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(plain_numbers, "_WORTH_COMPILING", 1)
    monkeypatch.setattr(plain_numbers, "_parser", plain_numbers._Parser())


@needs("cc")
def test_plain_decimals_have_the_bits_of_polars(parse):
    random = np.random.default_rng(0)
    cells = ["0", "-0", "-0.000", "007.50", "5.", "9007199254740992", "0.000000000000000001", "1"]
    for _ in range(10_000):
        digits = str(random.integers(2**53) >> random.integers(50)).zfill(random.integers(20))
        point = random.integers(len(digits)) + 1
        cells.append(f"{'-' * random.integers(2)}{digits[:point]}.{digits[point:]}".rstrip("."))
    text = "".join(f"{a},{b}\n" for a, b in zip(cells[::2], cells[1::2], strict=True))
    expected = pl.read_csv(f"a,b\n{text}".encode(), schema={"a": pl.Float64, "b": pl.Float64})
    assert parse(text, False, False).to_numpy().tobytes() == expected.to_numpy().tobytes()


@needs("cc")
@pytest.mark.parametrize(
    "last",
    [
        *(
            f"3,{cell}\n"
            for cell in ("", "-", ".", "1e3", "nan", " 4", '"4"', "4.5.6", "4-", "4\0")
        ),
        *("3,9007199254740993\n", "3,18446744073709551617\n", "3,0.00000000000000000001\n"),
        *("3\n", "3,4,5\n", "3,4,\n", "3;4\n", "\n3,4\n", "3\n4\n", "3,4"),
    ],
)
def test_anything_else_is_left_to_polars(parse, last):
    assert parse(f"1.25,2.25\n{last}", False, False) is None


@needs("cc")
@pytest.mark.parametrize("stray", "/:a \0é")
def test_a_stray_among_the_usual_decimals_is_no_digit(parse, stray):
    for place in range(8):
        decimals = "12345678"[:place] + stray + "12345678"[place + 1 :]
        assert parse(f"0.12345678,0.{decimals}\n0.12345678,0.12345678\n", False, False) is None


@needs("cc")
def test_nothing_is_read_beyond_the_text(tmp_path):
    source = r"""#include <stdlib.h>
        #include "plain_numbers.c"
        int main(void) {
            const char line[] = "0.12345678,0.12345678\n";
            for (size_t bytes = 0; bytes < sizeof line; ++bytes) {
                double cells[2];
                char *text = memcpy(calloc(bytes + 1, 1), line, bytes);
                const int whole = read_rows(text, bytes, ',', "\0", 2, 1, cells);
                free(text);
                if (whole != (bytes == sizeof line - 1)) return 1;
            }
            return 0;
        }"""
    folder = Path(plain_numbers.__file__).parent
    assert run(compile_c(tmp_path, source, *SANITISED, "-I", folder)) == ""


@needs("cc")
def test_a_label_that_comes_back_within_a_block_is_not_its_only_one(tmp_path, eager):
    third = len(TIMES) // 3
    labels = ["walk"] * third + ["run"] * third + ["walk"] * (len(TIMES) - 2 * third)
    rows = zip(
        TEXT.splitlines(), ["label,subject", *(f"{one}, ann" for one in labels)], strict=True
    )
    dataset = read(tmp_path, "".join(f"{numbers},{texts}\n" for numbers, texts in rows))
    found = [(one.label, one.subject, len(one.times)) for one in dataset]
    assert found[:2] == [("walk", "ann", third), ("run", "ann", third)] and len(found) == 3


@needs("cc")
def test_text_that_seldom_changes_is_read_as_polars_reads_it(parse):
    texts = ["walk", "walking", "walk", "", " walk ", "走路", "walK", "", "1.5", "#"]
    rows = [(one, at, other) for one, other in pairwise(texts) for at in range(70)]
    text = "".join(f"{one},{at},{other}\n" for one, at, other in rows)
    schema = {"0": pl.String, "1": pl.Float64, "2": pl.String}
    expected = pl.read_csv(f"0,1,2\n{text}".encode(), schema=schema)
    assert parse(text, True, False, True).equals(expected)
    for last in ('"walk",1,a\n', 'a,1,b"\n', "a,1\n", "a,1,#,\n", "1.5,1,#", "\n"):
        assert parse(text + last, True, False, True) is None
    assert parse("1,\n2,\n", False, True)["1"].to_list() == [None, None]
    assert parse("".join(f"{at},a{at}\n" for at in range(99)), False, True) is None


@needs("cc")
def test_the_compiled_parser_takes_over_and_damage_is_still_found(tmp_path, eager, monkeypatch):
    lines = TEXT.split("\n")
    lines[50] = lines[50].rpartition(",")[0] + ",1234567"  # It has lost its decimal point.
    with pytest.raises(harembed.InputError, match="line 51"):
        read(tmp_path, "\n".join(lines), strict=True)
    read_csv = pl.read_csv

    def only_for_text(*arguments, schema, **options):
        assert pl.String in schema.values()
        return read_csv(*arguments, schema=schema, **options)

    monkeypatch.setattr(pl, "read_csv", only_for_text)
    assert_holds(read(tmp_path, TEXT))


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
def test_without_a_working_compiler_polars_does_the_work(tmp_path, eager, monkeypatch, compiler):
    monkeypatch.setenv("CC", compiler)
    assert_holds(read(tmp_path, TEXT))


def test_reading_does_not_wait_for_zig(tmp_path, eager, monkeypatch):
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(tools, "_can_link", lambda _: False)
    monkeypatch.delattr(tools, "c_compiler")
    assert_holds(harembed.load(write(tmp_path / "t.csv", TEXT)))
