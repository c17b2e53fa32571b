"""Gestures and falls with the default settings: scores, cost, and false alarms in daily motion.
Name data sets to run those alone."""

import sys

import numpy as np

import harembed
from benchmarks import data
from benchmarks.markdown import print_table

BACKGROUNDS = {
    "magic-wand": "negative",
    "smartwatch-gestures": None,
    "bulling-gestures-hand": "none",
    "umafall-waist": "other",
    "weda-fall": "other",
}


def _load(name: str) -> harembed.Dataset:
    dataset = harembed.load(data.FOLDER / "sets" / f"{name}.csv.gz")
    if "fall" not in name:
        return dataset
    return dataset.relabel(
        {label: "fall" if label.startswith("fall") else "other" for label in dataset.classes}
    )


def _alarms_an_hour(name: str, dataset: harembed.Dataset, daily: harembed.Dataset) -> float:
    """The daily recordings have no gyroscope."""
    model = harembed.train(dataset, gestures=True, background=BACKGROUNDS[name], gyro=False)
    seconds = sum(span.seconds for part in daily.parts for span in part.samples.spans)
    return 3600 * len(harembed.predict(model, daily)) / seconds


def main() -> None:
    gestures, falls, costs = [], [], []
    daily = harembed.load(data.FOLDER / "sets/selfback-wrist.csv.gz")
    for name in sys.argv[1:] or BACKGROUNDS:
        dataset, background = _load(name), BACKGROUNDS[name]
        scores = harembed.crossval(dataset, gestures=True, background=background)
        if "fall" in name:
            counts = np.array(scores.recording_confusion)
            falls.append((name, *(f"{row[0] / row.sum():.1%}" for row in counts)))
        else:
            gestures.append(
                (name, scores.macro_f1, scores.recording_macro_f1, scores.stream_macro_f1)
            )
        model = harembed.train(dataset, gestures=True, background=background)
        cost, checked = harembed.profile(model, dataset), harembed.verify(model, dataset).mismatches
        alarms = scores.false_alarms_per_hour, _alarms_an_hour(name, dataset, daily)
        sizes = cost.flash_bytes, cost.ram_bytes, cost.instructions_at_rest
        mismatches = f"C {checked['c']}, Java {checked['java']}, M4 {cost.mismatches}"
        costs.append(
            (name, *("" if rate is None else f"{rate:.1f}" for rate in alarms), *sizes, mismatches)
        )
    print_table(("Data", "By example", "By recording", "As events"), gestures)
    print_table(("Data", "Falls caught", "Other trials with an alarm"), falls)
    alarms_in = "Alarms an hour: own background", "selfBACK wrist"
    print_table(("Data", *alarms_in, "Flash", "RAM", "At rest", "Mismatches"), costs)


if __name__ == "__main__":
    main()
