"""No command or function writes over what it read, or over a file that is not harembed's."""

import inspect
import shutil
from pathlib import Path

import pytest
import typer

import harembed
from harembed.cli.commands import app
from harembed.recordings.datasets.simulate import simulate
from test_output import contents

SHIPPED = sorted(Path(harembed.__file__).parent.glob("models/shipped/*.json"))
# Every parameter that takes a path must be in one of these.
WRITING = {"output", "plot", "predictions"}
READING = {"data", "body", "hand", "folder", "truth"}
# `record` has no input file, and only adds files: see test_cable.py.
READS_NO_FILE = {"record"}
FOLDER_WRITERS = {"build", "demo", "export"}

COMMANDS = typer.main.get_command(app).commands
FUNCTIONS = {
    name: inspect.signature(function).parameters
    for name in harembed.__all__
    if inspect.isfunction(function := getattr(harembed, name))
}
WRITING_OPTIONS = [
    (name, option.name)
    for name, command in COMMANDS.items()
    for option in command.params
    if option.name in WRITING and name not in READS_NO_FILE
]
WRITING_KEYWORDS = [
    (name, keyword) for name in FUNCTIONS for keyword in FUNCTIONS[name] if keyword in WRITING
]


@pytest.fixture(scope="module")
def walks():
    return simulate(subjects=2, seconds=6).only(["walking", "running"])


@pytest.fixture
def work(walks, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, subject in zip("ab", walks.subjects, strict=True):
        recordings = (recording for recording in walks if recording.subject == subject)
        harembed.convert(harembed.Dataset(recordings), f"data/{name}.csv")
    return tmp_path


def by_command(cli, name, option, output):
    words = []
    for parameter in COMMANDS[name].params:
        if parameter.name == option:
            words += [parameter.opts[0], output]
        elif parameter.param_type_name == "argument":
            words.append({"model": "model.json", "data": "data"}[parameter.name])
        elif parameter.required or parameter.name == "target":
            words += [parameter.opts[0], "c" if parameter.name == "target" else "data"]
    status, _, said = cli(name, *words)
    return said if status == 2 else ""


def by_function(_, name, keyword, output):
    values = {"model": "model.json", "data": "data", "body": "data", "hand": "data"}
    needed = {
        key: values[key]
        for key, parameter in FUNCTIONS[name].items()
        if parameter.default is parameter.empty and key != keyword
    }
    if "target" in FUNCTIONS[name]:
        needed["target"] = "c"
    try:
        getattr(harembed, name)(**needed, **{keyword: output})
    except harembed.InputError as refusal:
        return str(refusal)
    return ""


def test_every_path_is_known_to_be_read_or_written():
    paths = {
        option.name
        for command in COMMANDS.values()
        for option in command.params
        if "Path" in str(inspect.signature(command.callback).parameters[option.name].annotation)
    }
    assert WRITING <= paths <= WRITING | READING


@pytest.mark.parametrize(
    ("call", "name", "option"),
    [(by_command, *pair) for pair in WRITING_OPTIONS]
    + [(by_function, *pair) for pair in WRITING_KEYWORDS],
)
def test_every_output_is_guarded(call, name, option, work, cli):
    takes_model = any(
        parameter.name == "model" and parameter.required for parameter in COMMANDS[name].params
    )
    victims = ["data/b.csv"]
    if takes_model and name not in FOLDER_WRITERS:
        victims.append("model.json")
    # A picture must have the name of one, so the way to each victim is a link.
    link, output, reason = Path("out/link.png"), "out/link.png", "also the input"
    if name in FOLDER_WRITERS:
        link, output, reason = Path("out/model.json"), "out", "is in the way"

    def is_refused(model, victim, make_link):
        shutil.copy(model, "model.json")
        link.unlink(missing_ok=True)
        make_link(work / victim)
        before = contents(work)
        said = call(cli, name, option, output)
        assert contents(work) == before
        return reason in said

    link.parent.mkdir()
    for victim in victims:
        for make_link in (link.symlink_to, link.hardlink_to):
            # Not every command takes every kind of model.
            assert any(is_refused(model, victim, make_link) for model in SHIPPED)


@pytest.mark.parametrize(
    "words",
    [
        "predict everyday data -o data/b.csv",
        "convert data -o data/new/../b.csv",
        "predict built data/a.csv -o built/model.json",
        "features data --of built -o built/model.json",
        "convert data/a.csv --intervals labels.csv -o labels.csv",
        "convert data/a.csv -o data/dataset.toml",
        "convert sets.toml -o sets.toml",
        "convert sets.toml -o data/a.csv",
        "count steps data --truth counts.svg --plot counts.svg",
        "train data --recipe mine.toml -o mine.toml",
    ],
)
def test_every_kind_of_input_is_guarded(words, work, cli):
    harembed.load_model("everyday").save("built/model.json")
    Path("labels.csv").write_text("start,end,label\n0,5,walk\n")
    Path("data/dataset.toml").write_text("strict = false\n")
    Path("sets.toml").write_text('[[set]]\npath = "data"\n')
    Path("counts.svg").write_text("recording,count\n")
    Path("mine.toml").write_text("window = 64\n")
    before = contents(work)
    status, _, said = cli(*words.split())
    assert status == 2 and "also the input" in said
    assert contents(work) == before


def test_a_dataset_and_a_model_remember_their_files(work):
    data = harembed.load("data").relabel({"walking": "walk"})
    with pytest.raises(harembed.InputError, match="also the input"):
        harembed.convert(data, "data/a.csv")
    model = harembed.train(data, model="threshold", channels="smv")
    with pytest.raises(harembed.InputError, match="also the input"):
        model.save("data/a.csv")
    harembed.convert(harembed.load("data/b.csv"), "data/a.csv")


@pytest.mark.parametrize(
    "words",
    [
        "train data --model threshold --channels smv -o data/model.json",
        "predict everyday data -o data/labels.csv",
        "export everyday --target c -o data/c",
    ],
)
def test_a_result_among_the_recordings_can_be_made_again(words, work, cli):
    assert [cli(*words.split())[0] for _ in range(2)] == [0, 0]


@pytest.mark.parametrize("name", ["model.json", "report.html"])
def test_a_build_leaves_a_foreign_model_or_report(name, work, cli):
    Path(name).write_text('{"layers": []}')
    status, _, said = cli("build", "data", "-o", ".")
    assert status == 2 and f"{name} is in the way" in said


def test_a_folder_that_is_yet_to_be_made_hides_no_foreign_file(work, cli):
    Path("CMakeLists.txt").write_text("mine")
    status, _, said = cli("export", "everyday", "--target", "c", "-o", "new/..")
    assert status == 2 and "CMakeLists.txt is in the way" in said
