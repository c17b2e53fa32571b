"""How stages and the files of the runtimes make up an export."""

import re
from dataclasses import replace
from pathlib import Path

import jinja2
import pytest

import harembed
from harembed.device.lowering.program import lower
from harembed.pipeline.export_settings import ExportSettings
from harembed_codegen import printer
from harembed_codegen.c import c_library
from harembed_codegen.java import java_library
from harembed_codegen.program import Constants, Fragment
from release import FIRST, SECOND
from support import STRICT, axis_model, compile_c, export_c, needs, run, run_java

HEADERS = sorted(printer.runtime_folder("c_runtime").glob("*.h"))
TEMPLATES = Path(printer.__file__).with_name("templates")
QUICK = "-mthumb", "-mcpu=cortex-m4", "-DHAR_WANTS_QUICK"


@pytest.mark.parametrize(
    "compiler",
    [
        pytest.param(["cc"], marks=needs("cc"), id="host"),
        pytest.param(["arm-none-eabi-gcc", *QUICK], marks=needs("arm-none-eabi-gcc"), id="quick"),
    ],
)
def test_each_header_compiles_alone(compiler):
    assert len(HEADERS) > 40
    run(*compiler, "-std=c99", *STRICT, "-Wundef", "-fsyntax-only", "-x", "c", *HEADERS)


@needs("cc")
def test_an_export_never_takes_a_stand_in_for_a_size(tmp_path):
    model = axis_model(6, average=3, version=3)
    *_, source = export_c(model, tmp_path, sensor_rate=104)
    text = source.read_text()
    sizes = re.findall(r"^#define HAR_.*\n", text, re.MULTILINE)
    assert len(sizes) == 9
    for size in sizes:
        source.write_text(text.replace(size, ""))
        with pytest.raises(AssertionError, match=r"HAR_\w+"):
            run("cc", *STRICT, "-fsyntax-only", source)
    source.write_text(text)
    run("cc", "-include", tmp_path / "src/activity_self_test.h", "-fsyntax-only", source)
    with pytest.raises(AssertionError, match="included before its sizes"):
        run("cc", "-include", tmp_path / "src/harembed/har_feed.h", "-fsyntax-only", source)


@needs("javac")
@pytest.mark.parametrize("name", ["burst", pytest.param("taught", marks=pytest.mark.slow)])
def test_java_holds_the_runtime_classes_that_javac_needs_and_no_others(name, tmp_path):
    harembed.export(SECOND / f"models/{name}.json", tmp_path, target="java")
    root = tmp_path / "src/main/java"
    runtime = root / "harembed/activity/runtime"
    offered = runtime / "SensorAdapter.java", runtime / "SensorAligner.java"
    # From these, javac finds and compiles only the classes that they need.
    sources = *runtime.parent.glob("*.java"), *offered
    run(
        "javac",
        "-J-XX:TieredStopAtLevel=1",
        "-sourcepath",
        root,
        "-d",
        tmp_path / "built",
        *sources,
    )
    needed = {path.stem.partition("$")[0] for path in tmp_path.glob("built/**/runtime/*.class")}
    assert {path.stem for path in runtime.iterdir()} == needed


@pytest.mark.parametrize(
    ("path", "teachable"),
    [
        (FIRST / "models/two-outputs.json", False),
        (SECOND / "models/burst.json", False),
        (SECOND / "models/still.json", False),
        (SECOND / "models/taught.json", False),
        (SECOND / "models/taught.json", True),
    ],
)
def test_fragments_name_the_functions_and_objects_of_the_header(path, teachable):
    program = lower(harembed.load_model(path), ExportSettings(teachable=teachable))
    header = c_library(program, "a")["src/a.h"]
    declared = re.findall(r"^(?!static)\w[\w *]*\ba_(\w+)\(", header, re.MULTILINE)
    assert sorted(program.functions) == sorted(declared)
    assert sorted([*program.objects, "result"]) == sorted(re.findall(r"} a_(\w+)_t;", header))


@pytest.mark.parametrize("language", ["c", "java"])
def test_whatever_a_stage_defines_is_used(language):
    """A misspelt slot would otherwise be left out without a word."""
    stages = [path.read_text() for path in TEMPLATES.glob(f"stages/*.{language}.j2")]
    main = [path.read_text() for path in TEMPLATES.glob(f"{language}/*")]
    slots = {"files", *re.findall(r'(?:slot|gathered)\("(\w+)"', "".join(main + stages))}
    assert stages
    for stage in stages:
        for name in set(re.findall(r"{% (?:macro|set) (\w+)", stage)) - slots:
            assert re.search(rf"(?:{{{{|{{% if|: ) ?{name}\b", stage), name


NEW_STAGE = {
    "stages/tally.c.j2": """
{% macro state() %}    int tally;{% endmacro %}
{% macro init() %}    recogniser->tally = har_flash_i16(tally_start);{% endmacro %}
{% macro push() %}    recogniser->tally += {{ step }};{% endmacro %}
{% macro public_declarations() %}int {{ name }}_tally(const {{ name }}_t *recogniser);{% endmacro %}
{% macro definitions() %}
int {{ name }}_tally(const {{ name }}_t *recogniser) { return recogniser->tally; }
{% endmacro %}""",
    "stages/tally.java.j2": """
{% macro fields() %}    private int tally = {{ tables[0].values[0] }};{% endmacro %}
{% macro push() %}        tally += {{ step }};{% endmacro %}
{% macro methods() %}    public int tally() { return tally; }{% endmacro %}""",
}


@needs("cc", "javac", "java")
def test_a_new_stage_takes_only_its_two_templates(monkeypatch, tmp_path):
    loaders = [printer._TEMPLATES.loader, jinja2.DictLoader(NEW_STAGE)]
    monkeypatch.setattr(printer._TEMPLATES, "loader", jinja2.ChoiceLoader(loaders))
    program = lower(axis_model(3))
    tally = Fragment("tally", {"step": 2}, [Constants("tally_start", "i16", [40], "At first.")])
    program = replace(program, stages=[*program.stages, tally])
    for path, text in (c_library(program, "a") | java_library(program, "a", "b")).items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_text(text)
    in_c = """#include <stdio.h>
        #include "src/a.h"
        int main(void) {
            static a_t recogniser;
            const int16_t sample[3] = {0};
            a_init(&recogniser);
            a_push(&recogniser, sample);
            printf("%d", a_tally(&recogniser));
        }"""
    in_java = """public class Main {
            public static void main(String[] arguments) {
                b.ARecogniser recogniser = new b.ARecogniser();
                recogniser.push(new short[3]);
                System.out.print(recogniser.tally());
            }
        }"""
    assert run(compile_c(tmp_path, in_c, tmp_path / "src/a.c")) == "42"
    assert run_java(tmp_path, in_java) == "42"
