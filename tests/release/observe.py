"""What harembed does with the fixtures. make.py asked the release, and the tests ask today's."""

import csv
import hashlib
import io
import json
import re
import runpy
from collections import defaultdict
from contextlib import chdir, redirect_stdout
from unittest.mock import patch

import numpy as np
import typer

import harembed
from harembed.cli import main
from release import FIRST, RELEASES, SECOND, signals
from support import STRICT, run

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


def command(*arguments, status=0):
    """What it prints."""
    with redirect_stdout(io.TextIOWrapper(io.BytesIO(), "utf-8")) as printed:
        assert main.run([str(argument) for argument in arguments]) == status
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


def recipe_options(release, variant):
    """The data that suits a variant, and the options that choose it."""
    data = signals.labelled()
    options = {"recipe": release / "every-key.toml", "variant": variant, "jobs": 1}
    if variant == "bursts":
        data = signals.gesture_examples(25, ["left", "right", "shrug", "nod"])
    if variant == "impacts":
        data = signals.fall_examples(25)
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


_FIRST_SMOOTHING = {"votes": 5, "hold": 2, "weighted": True}


def recipe_outcome(release, variant, folder):
    """All that the recipe dictates, and nothing that training chooses."""
    data, options = recipe_options(release, variant)
    harembed.train(data, **options).save(folder / "model.json")
    saved = json.loads((folder / "model.json").read_text("utf-8"))
    dictated = ("rate_hz", "window", "hop", "low_pass", "phase", "phase_by", "classes")
    outcome = {key: saved[key] for key in (*dictated, "average", "background") if key in saved}
    if "gestures" in saved:
        outcome["gestures"] = saved["gestures"]["kind"]
    # A recipe that leaves the smoothing open gets the default of its day, which was this vote.
    vote = saved["smoothing"] if "votes" in saved["smoothing"] else _FIRST_SMOOTHING
    outcome["smoothing"] = [vote[key] for key in ("votes", "hold", "weighted")]
    outcome["parts"] = [key for key in ("unknown", "quiet", "halves", "still") if key in saved]
    outcome["classifiers"] = list(_classifiers(saved["classifier"]))
    if variant != "candidates":
        outcome["offered"] = " ".join(harembed.feature_table(data, **options).names)
    return outcome


# For each release's C and Java programs: by the name of each export, its model and options.
_EXPORTS = {
    FIRST: {
        "activity": ("everything", {}),
        "pair": ("pairs", {"package": "com.example.har", "layout": "table", "spare": 3}),
    },
    SECOND: {
        "calm": ("still", {}),
        "fall": ("impact-fed", {"layout": "table"}),
        "flick": ("burst", {"layout": "code"}),
        "mean": ("averaged", {"sensor_rate": 12.5}),
        "pupil": ("taught", {"teachable": True}),
        "swift": ("quick", {}),
        "wave": ("burst-fed", {}),
    },
}


def _prepare_program(release, folder, target):
    for name, (model, options) in _EXPORTS[release].items():
        harembed.export(model_file(model), folder / name, target=target, name=name, **options)
    for rate_hz in 12, 25, 50:
        np.savetxt(folder / f"{rate_hz}.txt", signals.performance(rate_hz), "%d")
    for stored in release.glob("lesson.bin"):
        (folder / stored.name).write_bytes(stored.read_bytes())


def c_program(release, folder):
    _prepare_program(release, folder, "c")
    includes = [f"-I{path}" for path in sorted(folder.glob("*/src"))]
    sources = release / "programs/program.c", *folder.glob("*/src/*.c")
    run("cc", "-std=c99", *STRICT, *includes, *sources, "-o", folder / "program")
    return run(folder / "program", cwd=folder)


def java_program(release, folder):
    _prepare_program(release, folder, "java")
    sources = release / "programs/Program.java", *folder.glob("*/src/main/java/**/*.java")
    # A list in a file, since Windows limits the length of a command.
    listed = [f'"{path.as_posix()}"' for path in sources]
    (folder / "sources").write_text("\n".join(listed))
    strict = "--release", "8", "-Xlint:all,-options", "-Werror"
    run("javac", "-J-XX:TieredStopAtLevel=1", *strict, "-d", folder, f"@{folder / 'sources'}")
    return run("java", "-cp", folder, "Program", cwd=folder)


def python_program(release, part, folder):
    with chdir(folder), redirect_stdout(io.StringIO()) as printed:
        runpy.run_path(str(release / "programs/program.py"))[part]()
    return printed.getvalue()


def kernels(release):
    transformer = harembed.FeatureTransformer((release / "features.txt").read_text().split())
    return digest(transformer.fit_transform(signals.samples().reshape(-1, 100, 6)))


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
SECOND_CALLS = {
    "adapt": "adapt taught.json data.csv -o out.json --jobs 1 --json",
    "evaluate sets": "evaluate taught.json data.csv lone.csv --same-people --jobs 1 --json",
    "evaluate teaching": "evaluate taught.json data.csv --adapt 3 --jobs 1 --json",
    "evaluate gestures": "evaluate impact.json falls.csv --jobs 1 --json",
    "profile gestures": "profile impact.json --json",
    "profile still": "profile still.json lone.csv --json",
    "record sketch": "record --sketch mpu6050 -o out --json",
    "record": "record PORT -o out --label walk --countdown 0 --json",
    "live": "live model.json PORT --json",
    "live gestures": "live burst.json PORT --json",
}
_KEYED_BY_DATA = (
    *("per_class", "per_subject", "per_source", "per_source.*.recall"),
    *("balance", "balance.*", "flash_by_symbol"),
)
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
    (folder / "recipe.toml").write_bytes((FIRST / "every-key.toml").read_bytes())
    for name in "taught", "still", "burst", "impact":
        (folder / f"{name}.json").write_bytes(model_file(name).read_bytes())
    harembed.convert(signals.fall_examples(25), folder / "falls.csv")


def _from_board(call):
    """A JSON object a line, from a command whose board is unplugged in the end."""
    from cli.board import board, sketch_lines  # Only POSIX has pseudo-terminals.

    values = signals.performance(25)[:250] / signals.COUNTS_PER_UNIT
    with board(b"".join(sketch_lines(values, rate_hz=25))) as port:
        printed = command(*call.replace("PORT", port).split(), status=1)
    lines = printed.splitlines() if call.startswith("live") else [printed]
    return [json.loads(line) for line in lines]


def json_keys(name, folder):
    write_inputs(folder)
    call = (CALLS | SECOND_CALLS)[name]
    with chdir(folder):
        replies = _from_board(call) if "PORT" in call else [json.loads(command(*call.split()))]
    return sorted({key for reply in replies for key in shape(reply)})


def csv_headers(calls, folder):
    write_inputs(folder)
    harembed.convert(signals.labelled(gravity=False), folder / "free.csv")
    headers = {}
    for call in calls:
        words, _, piped = call.partition(" < ")
        with chdir(folder):
            if piped:
                with (folder / piped).open() as stream, patch("sys.stdin", stream):
                    table = command(*words.split())
            else:
                command(*words.split(), "-o", "out.csv")
                table = (folder / "out.csv").read_text("utf-8")
        headers[call] = table.partition("\n")[0]
    return headers
