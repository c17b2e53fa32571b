"""Each local approximation against SciPy or a known answer; and windows in phase."""

import json
from itertools import pairwise

import numpy as np
import pytest
from scipy import interpolate, linalg, stats

import harembed
from harembed.features import adaptive
from harembed.features.approximation import smoothing_basis
from harembed.features.extract import Batch, extract
from harembed.features.feature import expand
from harembed.framing.phase import periodic_part
from harembed.stages.windows import Windows
from support import assert_verified, cut, needs_compilers

TIME = np.arange(100.0)
WAVY = np.rint(2048 + 900 * np.sin(TIME / 5) + np.random.default_rng(0).normal(0, 80, 100))


def window_of(series):
    return np.column_stack([series, 0 * series, 0 * series]).astype(np.int16)[None]


def coefficients(series, pattern):
    return extract(window_of(series), expand([f"acc_x.{pattern}:*"], len(series)))[0]


@pytest.mark.parametrize("degree", [2, 3])
def test_equal_piece_splines_are_scipys(degree):
    knots = np.pad(np.linspace(0, 99, 9), degree, mode="edge")
    exact = interpolate.make_lsq_spline(TIME, WAVY, knots, degree)
    assert coefficients(WAVY, f"spline:{degree}:8") == pytest.approx(exact.c, abs=4)
    fitted = Batch(window_of(WAVY)).fitted(expand([f"acc_x.spline:{degree}:8:0"], 100)[0])
    assert fitted[0] == pytest.approx(exact(TIME))


def test_the_smoothing_spline_is_scipys():
    exact = interpolate.make_smoothing_spline(TIME, WAVY, lam=0.4 / 0.6)
    assert smoothing_basis(100, 400, 99).fitted(WAVY[None])[0] == pytest.approx(exact(TIME))
    assert coefficients(WAVY, "smoothing:400:99") == pytest.approx(exact.c, abs=4)


def test_fourier_coefficients_and_samples_are_numpys():
    spectrum = np.fft.rfft(WAVY)[1:6] / 50
    assert coefficients(WAVY, "fourier:5") == pytest.approx(
        np.column_stack([spectrum.real, -spectrum.imag]).ravel(), abs=2
    )
    assert coefficients(WAVY, "sample") == pytest.approx(WAVY, abs=3)


def test_the_singular_spectrum_is_scipys():
    exact = linalg.svdvals(linalg.hankel(WAVY[:91], WAVY[90:]))
    assert coefficients(WAVY, "singular:10") == pytest.approx(256 * np.log2(exact), abs=1)


def test_mars_recovers_a_known_hinge_and_adds_the_next():
    vee = 500 + 2000 * np.maximum(0.25 - TIME / 100, 0) + 3000 * np.maximum(TIME / 100 - 0.25, 0)
    assert coefficients(vee, "mars:2").tolist() == [1000, 500, 2720, 256]
    errors = [
        adaptive.smape(WAVY, adaptive.mars(WAVY[None], hinges).fitted[0]) for hinges in (2, 6, 12)
    ]
    assert errors == sorted(errors, reverse=True)
    assert errors[-1] < errors[0] / 3


def test_knots_are_where_the_f_test_first_rejects():
    def rejected(piece):
        fitted = np.polyval(np.polyfit(np.arange(len(piece)), piece, 2), np.arange(len(piece)))
        return stats.f.sf(piece.var() / fitted.var(), len(piece) - 1, len(piece) - 1) < 0.05

    ends = np.unique(adaptive.find_knots(WAVY[None], 0.05))
    assert len(ends) > 2
    for start, stop in pairwise(ends[:-1]):
        assert [rejected(WAVY[start : end + 1]) for end in range(start + 3, stop + 1)] == [
            False
        ] * (stop - start - 3) + [True]


@pytest.mark.parametrize(
    ("fit", "repeats"), [(adaptive.smooth_knots, 1), (adaptive.joined_knots, 2)]
)
def test_splines_on_those_knots_are_scipys_in_any_order(fit, repeats):
    ends = np.unique(adaptive.find_knots(WAVY[None], 0.05))
    exact = interpolate.make_lsq_spline(
        TIME, WAVY, np.r_[0, 0, 0, np.repeat(ends[1:-1], repeats), 99, 99, 99], 2
    )
    in_time, by_length, by_impulse = (fit(WAVY[None], 50, ordering) for ordering in range(3))
    assert in_time.fitted[0] == pytest.approx(exact(TIME))
    pieces = in_time.coefficients.reshape(-1, 4)
    levels = [exact.integrate(a, b) / (b - a) for a, b in pairwise(ends)]
    assert pieces[:, 0] == pytest.approx(np.pad(levels, (0, len(pieces) - len(levels))))
    assert by_length.coefficients[0, 0] == pytest.approx(levels[np.diff(ends).argmax()])
    assert sorted(by_impulse.coefficients[0]) == sorted(in_time.coefficients[0])


def test_smape_of_a_known_case():
    assert adaptive.smape(np.array([100.0, 0, 1]), np.array([300.0, 0, -1])) == 1


@pytest.mark.parametrize("rule", ["maximum", "period"])
def test_windows_start_at_the_crest(rule):
    wave = 2048 + 800 * np.cos(2 * np.pi * (np.arange(1000) - 11) / 37)
    windows = cut(Windows(50, 100, 53, phase=45, phase_by=rule), window_of(wave)[0])
    assert len(windows) == 17
    assert windows[:, :, 0] == pytest.approx(np.tile(wave[11:111], (17, 1)), abs=140)


def test_principal_components_find_the_period_under_noise_and_a_spike():
    series = np.sin(2 * np.pi * np.arange(300) / 23.5) + np.random.default_rng(0).normal(
        0, 0.7, 300
    )
    series[40] += 8
    assert periodic_part(series[None], 50)[1][0] == pytest.approx(23.5, abs=0.3)


SMALL = {"recipe": "anikeyev", "rate": 50, "window": 128, "hop": 45, "phase": 30, "jobs": 1}


@needs_compilers
@pytest.mark.parametrize("variant", [None, "cubic"])
def test_splines_in_phase_agree_in_c_and_java(dataset, variant):
    assert_verified(harembed.train(dataset, variant=variant, **SMALL), dataset)


@pytest.mark.parametrize(
    ("variant", "complaint"),
    [
        ("mars", r"'acc_x.mars:4:0'.*'spline'"),
        ("knots", "smooth_knots.*'smoothing'"),
        ("period", "principal.*maximum"),
    ],
)
def test_export_refuses_a_desktop_model_and_names_an_alternative(
    dataset, tmp_path, variant, complaint
):
    model = harembed.train(dataset.only(["static", "running"]), variant=variant, **SMALL)
    with pytest.raises(harembed.InputError, match=complaint):
        harembed.export(model, tmp_path, target="c")


def test_a_desktop_model_still_gets_its_report_and_no_stale_export(dataset, tree, tmp_path):
    harembed.export(tree, tmp_path / "c", target="c")
    harembed.build(dataset, tmp_path, variant="singular", folds=2, **SMALL)
    assert {path.name for path in tmp_path.iterdir()} == {"model.json", "report.html"}
    assert "desktop only" in (tmp_path / "report.html").read_text()


def test_a_sweep_gives_a_point_per_value_and_a_plot(csv_file, tmp_path, cli):
    options = [
        "--recipe",
        "anikeyev",
        "--variant",
        "cubic",
        "--folds",
        2,
        "--jobs",
        1,
        "--only",
        "walking,running",
    ]
    status, out, _ = cli("sweep", csv_file, *options, "--plot", tmp_path / "sweep.svg", "--json")
    points = json.loads(out)["points"]
    assert (status, [one["parameter"] for one in points]) == (0, [2, 5, 10, 20, 30, 40])
    assert points[-1]["smape"] < points[0]["smape"] / 2
    assert "SMAPE" in (tmp_path / "sweep.svg").read_text()
