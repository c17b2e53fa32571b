"""What harembed does with the fixtures. make.py asked the release, and the tests ask today's."""

import csv
import hashlib
import io
import json
import re
import runpy
from collections import defaultdict
from contextlib import chdir, redirect_stdout

import numpy as np
import typer

import harembed
from harembed.cli import main
from release import FIRST, RELEASES, signals
from support import STRICT, run

RECIPE = FIRST / "every-key.toml"
SHIPPED = ("phone-activity", "phone-activity-accel")
"""Those that the first release kept a copy of."""
PREDICTED = ["recording", "start_s", "label", "confidence"]


def digest(values, dtype="<i4"):
    return hashlib.sha256(np.asarray(values, dtype).tobytes()).hexdigest()[:16]


def model_file(name):
    """Of whichever release stored it."""
    (path,) = [path for release in RELEASES for path in release.glob(f"models/{name}.json")]
    return path


def stored_or_shipped(name):
    return name if name in (*SHIPPED, "everyday", "everyday-small") else model_file(name)


def command(*arguments):
    """What it prints."""
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as printed:
        assert main.run([str(argument) for argument in arguments]) == 0
    printed.seek(0)
    return printed.read()


def _tracked(model, decisions):
    """Each window's event and episode label."""
    tracker, episode, tracked = model.tracker(), model.episode(), []
    for at, window in enumerate(zip(decisions.labels, decisions.confidences, strict=True)):
        event = tracker.track(*window)
        episode.add(decisions, slice(at, at + 1))
        seconds = tracker.seconds(event.activity)
        tracked.append((event.changed, event.smoothed, event.activity, seconds, episode.label()))
    return tracked


def bits(model, samples):
    """Of each window's features, scores, label, confidence, event and episode label."""
    windows = model.cut(samples)
    decisions = model.classify(windows)
    span = next(end for end in range(model.window, len(samples)) if len(model.cut(samples[:end])))
    pushed = span + model.hop * np.arange(len(windows))
    columns = decisions.features, decisions.scores, decisions.labels, decisions.confidences
    return digest(np.column_stack([pushed, *columns, _tracked(model, decisions)]))


def model_bits(model):
    return {
        "hash": model.digest(),
        "every level": bits(model, signals.samples()),
        "every style": bits(model, signals.motion(signals.clock(model.rate_hz, 30))),
    }


def exported_hash(model, folder):
    harembed.export(model, folder, target="c")
    return re.search(r'MODEL_HASH "(\w+)"', (folder / "src/activity.h").read_text("utf-8"))[1]


def _fed(model, feed, samples, tracks):
    fed = np.vstack([feed(block) for block in np.split(samples, [1, 8, 300])])
    windows = model.cut(fed)
    decisions = model.classify(windows)
    columns = [decisions.scores, decisions.labels, decisions.confidences]
    if tracks:
        columns.append(_tracked(model, decisions))
    return (
        f"{len(fed)} samples {digest(fed)}, {len(windows)} windows {digest(windows)}, "
        f"decisions {digest(np.column_stack(columns))}"
    )


def fed_bits(name, folder):
    """What a device makes of a sensor's counts: by the model's own feed, and by each kind."""
    model = harembed.load_model(stored_or_shipped(name))
    model.save(folder / "model.json")
    saved = json.loads((folder / "model.json").read_text("utf-8"))
    sensor_hz, rate_hz = saved.get("sensor_rate_hz", model.rate_hz), model.rate_hz
    feeds = {
        "as trained": (model.feed(), signals.performance(round(sensor_hz))),
        "every level": (model.feed(), signals.bursts()),
        "same rate": (model.feed(rate_hz), signals.performance(rate_hz)),
        "halving": (model.feed(2 * rate_hz), signals.performance(2 * rate_hz)),
        "interpolated": (model.feed(104.17), signals.performance(104)),
        "rising": (model.feed(sensor_rate=12.5), signals.performance(12)),
    }
    tracks = "gestures" not in saved
    found = {kind: _fed(model, feed, samples, tracks) for kind, (feed, samples) in feeds.items()}
    return {"hash": exported_hash(model, folder / "export")} | found


def _by_recording(table, columns):
    """Other columns may be added."""
    hashes = defaultdict(hashlib.sha256)
    for row in csv.DictReader(io.StringIO(table)):
        hashes[row["recording"]].update(json.dumps([row[name] for name in columns]).encode())
    return {name: one.hexdigest()[:8] for name, one in hashes.items()}


def predictions(model, table, folder):
    """For each recording, digests of `predict`, its events, and the features. The last show a
    change of one count in the resampling, which a label would hide."""
    output, given = folder / "features.csv", (table, "--jobs", 1)
    command("features", *given, "--of", model, "-o", output)
    columns = ["start_s", *harembed.load_model(model).features]
    found = {
        "labels": _by_recording(command("predict", model, *given), PREDICTED),
        "events": _by_recording(command("predict", model, *given, "--events"), PREDICTED),
        "features": _by_recording(output.read_text("utf-8"), columns),
    }
    return {
        name: ", ".join(f"{what} {digests.get(name)}" for what, digests in found.items())
        for name in found["labels"]
    }


def gesture_recordings(name):
    """A stream at the model's own rate, and cuts that a device finds nothing in at either rate."""
    saved = json.loads(model_file(name).read_text("utf-8"))
    rate_hz, sensor_hz = saved["rate_hz"], saved["sensor_rate_hz"]
    kind = saved["gestures"]["kind"]
    recordings = {rate: signals.tightly_cut(rate, kind) for rate in (rate_hz, sensor_hz)}
    recordings[rate_hz].append(signals.evenly("stream", signals.performance(rate_hz), rate_hz))
    return recordings


def gesture_events(name, folder):
    """The rows of `predict`, by the rate of the recordings. Other columns may be added."""
    found = {}
    for rate_hz, recordings in gesture_recordings(name).items():
        harembed.convert(harembed.Dataset(recordings), folder / "data.csv")
        table = command("predict", model_file(name), folder / "data.csv", "--jobs", 1)
        found[f"{rate_hz} Hz"] = [",".join(row[:5]) for row in csv.reader(io.StringIO(table))]
    return found


def long_recording():
    """Long enough to be resampled in pieces."""
    micros = np.r_[signals.clock(104, 900, 1900), signals.clock(60, 900, 1900, start=900)]
    data = harembed.Dataset([signals.recording("long", micros)])
    found = harembed.predict(model_file("phone-activity"), data, jobs=1)
    return digest([found.labels, found.confidences])


def reading(path):
    return [
        {
            "name": one.name,
            "label": one.label,
            "subject": one.subject,
            "has_gravity": one.has_gravity,
            "shape": list(one.values.shape),
            "times": digest(one.times, "<f8"),
            "values": digest(one.values, "<f8"),
        }
        for one in harembed.load(path)
    ]


def recipe_options(variant):
    """The data that suits a variant, and the options that choose it."""
    data, options = signals.labelled(), {"recipe": RECIPE, "variant": variant, "jobs": 1}
    if variant in ("ruled", "everything", "no-halves"):
        data = harembed.Dataset([*data, signals.paused()])
    if variant == "pairs":
        data = data.relabel(signals.PAIRS)
    if variant == "no-gyroscope":  # The recipe chooses this one itself.
        data = harembed.Dataset(
            harembed.Recording(one.name, one.times, one.values[:, :3], one.label, one.subject)
            for one in data
        )
    if variant in ("base", "no-gyroscope"):
        del options["variant"]
    return data, options


def _classifiers(node):
    """Whether one is wrapped in a hierarchy depends on the features that training kept."""
    if isinstance(node, dict):
        if node.get("kind") not in (None, "hierarchy"):
            asked = [node[key] for key in ("kind", "voting", "metric") if key in node]
            yield " ".join(asked) + (f" of {len(node['trees'])}" if "trees" in node else "")
        node = list(node.values())
    for inner in node if isinstance(node, list) else ():
        yield from _classifiers(inner)


def recipe_outcome(variant, folder):
    """All that the recipe dictates, and nothing that training chooses."""
    data, options = recipe_options(variant)
    harembed.train(data, **options).save(folder / "model.json")
    saved = json.loads((folder / "model.json").read_text("utf-8"))
    dictated = ("rate_hz", "window", "hop", "low_pass", "phase", "phase_by", "classes")
    outcome = {key: saved[key] for key in dictated if key in saved}
    outcome["smoothing"] = [saved["smoothing"][key] for key in ("votes", "hold", "weighted")]
    outcome["parts"] = [key for key in ("unknown", "quiet", "halves") if key in saved]
    outcome["classifiers"] = list(_classifiers(saved["classifier"]))
    if variant != "candidates":
        outcome["offered"] = " ".join(harembed.feature_table(data, **options).names)
    return outcome


def _export_for_programs(folder, target):
    harembed.export(model_file("everything"), folder / "activity", target=target)
    options = {"name": "pair", "package": "com.example.har", "layout": "table", "spare": 3}
    harembed.export(model_file("pairs"), folder / "pair", target=target, **options)


def c_program(folder):
    _export_for_programs(folder, "c")
    includes = [f"-I{path}" for path in sorted(folder.glob("*/src"))]
    sources = FIRST / "programs/program.c", *folder.glob("*/src/*.c")
    run("cc", "-std=c99", *STRICT, *includes, *sources, "-o", folder / "program")
    return run(folder / "program")


def java_program(folder):
    _export_for_programs(folder, "java")
    sources = FIRST / "programs/Program.java", *folder.glob("*/src/main/java/**/*.java")
    strict = "--release", "8", "-Xlint:all,-options", "-Werror"
    run("javac", "-J-XX:TieredStopAtLevel=1", *strict, "-d", folder, *sources)
    return run("java", "-cp", folder, "Program")


def python_program(part, folder):
    with chdir(folder), redirect_stdout(io.StringIO()) as printed:
        runpy.run_path(str(FIRST / "programs/program.py"))[part]()
    return printed.getvalue()


def usage():
    """For each command, what it accepts and what it requires."""
    root, found = typer.main.get_command(main.app), {}
    for name, one in {"harembed": root, **root.commands}.items():
        accepts, requires, position = [], [], 0
        for parameter in one.params:
            if parameter.param_type_name == "argument":
                position += 1
                forms = [f"argument {position}: {parameter.metavar.strip('[].')}"]
            else:
                flags, value = parameter.opts + parameter.secondary_opts, not parameter.is_flag
                forms = [flag + " VALUE" * value for flag in flags]
                forms += [f"{flag} repeated" for flag in flags if parameter.multiple]
            accepts += forms
            requires += [forms] * parameter.required
        found[name] = {"accepts": accepts, "requires": requires}
    return found


TREE = "--model tree --leaves 8 --channels smv --window 32 --jobs 1"
CALLS = {
    "inspect": "inspect lone.csv --json",
    "convert": "convert data.csv -o out.csv --json",
    "features": "features data.csv --of model.json -o out.csv --jobs 1 --json",
    "train": f"train data.csv -o out.json {TREE} --json",
    "crossval": f"crossval pairs.csv --two-outputs --folds 2 {TREE} --json",
    "evaluate": "evaluate model.json data.csv --jobs 1 --json",
    "export": "export model.json --target c -o out --json",
    "recipes": "recipes --json",
    "sweep": "sweep data.csv --recipe recipe.toml --variant splines --folds 2 --jobs 1 --json",
    "decompose": "decompose lone.csv --body lone.csv --hand hand.csv --rate 25 --window 128 --json",
    "verify": "verify model.json data.csv --json",
    "profile": "profile model.json --json",
    "build": f"build data.csv -o out --folds 2 --flash 16k --rate 25 {TREE} --json",
    "demo": "demo -o out --model threshold --channels smv --no-gyro --jobs 1 --json",
}
_KEYED_BY_DATA = ("per_class", "per_subject", "balance", "balance.*", "flash_by_symbol")
# A trained model decides which of these there are.
_KEYED_BY_TRAINING = ("profile.stages",)
_TYPES = {dict: "object", list: "array", str: "string", bool: "boolean", type(None): "null"}


def shape(value, path=""):
    """Each path with its JSON type. An integer is a number too."""
    for name in (
        ("number", "integer") if type(value) is int else [_TYPES.get(type(value), "number")]
    ):
        yield f"{path}: {name}"
    if isinstance(value, list):
        for item in value:
            yield from shape(item, f"{path}[]")
    elif isinstance(value, dict):
        free = path.endswith(_KEYED_BY_DATA + _KEYED_BY_TRAINING)
        for key, item in value.items():
            yield from shape(item, f"{path}.{'*' if free else key}")


def write_inputs(folder):
    data = signals.labelled()
    harembed.convert(data, folder / "data.csv")
    harembed.convert(data.relabel(signals.PAIRS), folder / "pairs.csv")
    for name, style in ("lone", "walk"), ("hand", "run"):
        one = signals.recording(name, signals.clock(25, 11), style, "s0")
        harembed.convert(harembed.Dataset([one]), folder / f"{name}.csv")
    (folder / "model.json").write_bytes(model_file("tree").read_bytes())
    (folder / "recipe.toml").write_bytes(RECIPE.read_bytes())


def json_keys(name, folder):
    write_inputs(folder)
    with chdir(folder):
        return sorted(set(shape(json.loads(command(*CALLS[name].split())))))


def csv_headers(folder):
    write_inputs(folder)
    harembed.convert(signals.labelled(gravity=False), folder / "free.csv")
    calls = (
        "convert data.csv",
        "convert free.csv",
        "features data.csv --of model.json --jobs 1",
        "predict model.json data.csv --jobs 1",
        "predict model.json data.csv --jobs 1 --events",
    )
    headers = {}
    for call in calls:
        with chdir(folder):
            command(*call.split(), "-o", "out.csv")
        headers[call] = (folder / "out.csv").read_text("utf-8").partition("\n")[0]
    return headers
