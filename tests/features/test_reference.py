"""The integer reference against floats, so that the three languages cannot be wrong together."""

import itertools

import numpy as np
import pytest
import scipy
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import fft, signal, stats

from harembed.features import fixed
from harembed.features.candidates import frugal_candidates
from harembed.features.catalogue import CHANNELS
from harembed.features.extract import Batch, extract
from harembed.features.feature import Feature
from harembed.features.fft import fft_size, real_fft
from harembed.stages.low_pass import LowPass
from support import signals

windows = st.sampled_from([40, 128, 200, 512]).flatmap(lambda length: signals(length, quietest=3))


def value(window, name):
    return int(extract(window[None], [Feature.parse(name, len(window))])[0, 0])


def octaves(ratio):
    return 256 * np.log2(ratio)


def nearest_rank(x, percent):
    return np.sort(x)[int(percent * (len(x) - 1) / 100 + 0.5)]


def correlation(x, y, lag=0):
    x, y = stats.zscore(x), stats.zscore(y)
    return np.dot(x[: len(x) - lag], y[lag:]) / len(x)


def echoes(x):
    """The autocorrelation up to half the window; 0 before it first comes down to 0."""
    values = np.array([correlation(x, x, lag) for lag in range(len(x) // 2 + 1)])
    return values * np.logical_or.accumulate(values <= 0)


def float_spectrum(x):
    hann = signal.windows.hann(2 * len(x) + 1)[1::2]
    return np.abs(fft.rfft((x - x.mean()) * hann, fft_size(len(x))))[:-1]


# Each kernel's float definition, and the error that docs/reference/features.md allows it.
FLOAT_KERNELS = {
    "mean": (lambda x, _: x.mean(), 0.5),
    "log_mean": (lambda x, _: octaves(np.floor(abs(x.mean()) + 0.5) + 1), 1),
    "log_std": (lambda x, _: octaves(x.std()), 2),
    "skewness": (lambda x, _: 256 * stats.skew(x), 16),
    "log_kurtosis": (lambda x, _: octaves(stats.kurtosis(x, fisher=False)), 6),
    "log_mobility": (
        lambda x, _: octaves(np.linalg.norm(np.diff(x)) / np.linalg.norm(x - x.mean())),
        3,
    ),
    "change_skewness": (
        lambda x, _: 256 * np.mean(np.diff(x) ** 3) / np.mean(np.diff(x) ** 2) ** 1.5,
        8,
    ),
    "quantile:25": (lambda x, _: 256 * nearest_rank(stats.zscore(x), 25), 5),
    "quantile:50": (lambda x, _: 256 * nearest_rank(stats.zscore(x), 50), 5),
    "lowest": (lambda x, _: 256 * stats.zscore(x).min(), 10),
    "highest": (lambda x, _: 256 * stats.zscore(x).max(), 10),
    "correlation:acc_y": (lambda x, y: 1024 * stats.pearsonr(x, y)[0], 4),
    "sample_skewness": (lambda x, _: 256 * stats.skew(x, bias=False), 16),
    "outline:5:1": (lambda x, _: 256 * stats.zscore(x)[len(x) // 5 : 2 * len(x) // 5].mean(), 4),
    "durbin_watson": (lambda x, _: 4096 * np.sum(np.diff(x) ** 2) / (len(x) * x.var()), 40),
    "log_complexity": (
        lambda x, _: octaves(
            np.linalg.norm(np.diff(x, 2)) * np.linalg.norm(x - x.mean()) / np.sum(np.diff(x) ** 2)
        ),
        4,
    ),
    "log_change_power": (lambda x, _: octaves(np.mean(np.diff(x) ** 2)), 4),
    "autocorrelation_peak": (lambda x, _: 1024 * echoes(x).max(), 8),
    "autocorrelation:7": (lambda x, _: 1024 * correlation(x, x, 7), 4),
    "lead:acc_y": (lambda x, y: 1024 * (correlation(x, y, 1) - correlation(y, x, 1)), 5),
}


@pytest.mark.parametrize("kernel", FLOAT_KERNELS)
@given(windows)
def test_kernel_is_near_scipy(kernel, window):
    exact, error = FLOAT_KERNELS[kernel]
    x, y = window[:, :2].T.astype(float)
    if x.std() and y.std():
        assert value(window, f"acc_x.{kernel}") == pytest.approx(exact(x, y), abs=error)


LEVEL_KERNELS = {
    "minimum": np.min,
    "maximum": np.max,
    "percentile:10": lambda x: nearest_rank(x, 10),
    "spread:25:75": lambda x: nearest_rank(x, 75) - nearest_rank(x, 25),
    "std": np.std,
    "mean_deviation": lambda x: np.abs(x - x.mean()).mean(),
    "log_mean_square": lambda x: np.sqrt(np.mean(x**2)),
    "part:8:2": lambda x: x[50:75].mean(),
    "mean_above:75": lambda x: x[x >= nearest_rank(x, 75)].mean(),
    "mean_below:25": lambda x: x[x <= nearest_rank(x, 25)].mean(),
    "log_power_above:75": lambda x: np.sqrt(np.mean(x[x >= nearest_rank(x, 75)] ** 2)),
    "log_power_below:25": lambda x: np.sqrt(np.mean(x[x <= nearest_rank(x, 25)] ** 2)),
    "amplitude:5": lambda x: (
        2 * abs(fft.rfft(x - x.mean(), fft_size(len(x)))[5]) / fft_size(len(x))
    ),
}


@pytest.mark.parametrize("kernel", LEVEL_KERNELS)
@given(signals(200, loudest=2000))
def test_level_is_near_numpy_in_counts(kernel, window):
    x, found = window[:, 0].astype(float), value(window, f"acc_x.{kernel}")
    unit = {"spr": 4, "std": 4, "mean_dev": 4, "amp": 8}
    counts = found / next((size for start, size in unit.items() if kernel.startswith(start)), 1)
    counts = 2 ** (found / 512) if kernel.startswith("log") else counts
    assert counts == pytest.approx(
        LEVEL_KERNELS[kernel](x), abs=1.5 + np.ptp(x) / 100 + abs(counts) / 500
    )


@given(signals(200, quietest=30, loudest=3000))
def test_autoregression_and_the_rest_are_near_their_definitions(window):
    x = window[:, 0].astype(float)
    lagged = np.column_stack([np.ones(191), *(x[9 - lag : -lag] for lag in range(1, 10))])
    exact = np.linalg.lstsq(lagged, x[9:])[0]
    found = np.array([value(window, f"acc_x.autoregression:9:{index}") for index in range(10)])
    assert found[1:] / 4096 == pytest.approx(exact[1:], abs=0.02)
    assert found[0] == pytest.approx(exact[0], abs=2 + 0.03 * abs(x.mean()) + 0.01 * x.std())
    kurtosis = min(stats.kurtosis(x, bias=False), 127)
    assert value(window, "acc_x.sample_kurtosis") / 256 == pytest.approx(
        kurtosis, abs=0.02 * (kurtosis + 3)
    )
    assert echoes(x)[value(window, "acc_x.autocorrelation_period")] > echoes(x).max() - 0.01
    edge, crossings = (
        nearest_rank(x, 30),
        value(window, "acc_x.percentile_crossings:30") * 199 / 1024,
    )
    doubtful = 2 * np.sum(np.abs(x - edge) <= np.ptp(x) / 512) - 2
    assert crossings == pytest.approx(np.sum(np.diff(x < edge)), abs=doubtful + 0.5)


@given(signals(64, quietest=300, loudest=3000))
def test_the_jerk_filter_is_near_its_definition(window):
    acc = window[:, :3].astype(float)
    dynamic = acc - np.rint(acc.mean(axis=0))
    angles = np.arctan2(
        np.linalg.norm(np.cross(dynamic[1:], dynamic[:-1]), axis=1),
        np.sum(dynamic[1:] * dynamic[:-1], axis=1),
    )
    signs = np.where(np.diff(np.sum(acc**2, axis=1)) < 0, -1, 1)
    exact = (1 + angles / np.pi) * signs * np.linalg.norm(np.diff(acc, axis=0), axis=1)
    assert Batch(window[None]).channel("jerk_filter")[0, 1:] == pytest.approx(
        exact, rel=0.02, abs=2
    )


@given(signals(300), st.sampled_from([13, 51, 350, 512]))
def test_the_low_pass_filter_is_near_scipy_even_in_pieces(samples, alpha):
    low_pass, x = LowPass(alpha), samples.astype(float)
    exact = x[0] + signal.lfilter([alpha / 512], [1, alpha / 512 - 1], x - x[0], axis=0)
    assert np.vstack([low_pass(samples[:77]), low_pass(samples[77:])]) == pytest.approx(
        exact, abs=0.85
    )


@given(windows)
def test_crossing_rate_counts_crossings_of_the_mean(window):
    x = window[:, 0].astype(float)
    # A value within a step of the ten-bit scale from the mean may fall on either side.
    doubtful = 2 * np.sum(np.abs(x - x.mean()) <= np.ptp(x) / 512)
    crossings = value(window, "acc_x.crossing_rate") * (len(x) - 1) / 1024
    assert crossings == pytest.approx(np.sum(np.diff(x < x.mean())), abs=doubtful + 0.5)


@given(windows)
def test_spectral_kernels_are_near_scipy(window):
    magnitudes = float_spectrum(window[:, 0].astype(float))
    magnitudes[0] = 0
    shares = magnitudes**2 / np.sum(magnitudes**2)
    for first, stop in [(1, 4), (4, 12), (12, len(shares))]:
        share = 2 ** (value(window, f"acc_x.log_band:{first}:{stop}") / 256)
        assert share**0.5 == pytest.approx(shares[first:stop].sum() ** 0.5, abs=0.01)
    peak = round(2 ** (value(window, "acc_x.log_peak") / 256))
    assert magnitudes[peak - 1 : peak + 2].max() > 0.98 * magnitudes.max()
    magnitude = 2 ** (value(window, "acc_x.log_magnitude:5") / 256)
    assert magnitude == pytest.approx(magnitudes[5], abs=0.01 * magnitudes.max() + 0.25)


@given(signals(64, loudest=6000))
def test_channels_are_near_their_geometry(window):
    acc, gyro = np.hsplit(window.astype(float), 2)
    mean = acc.mean(axis=0)
    up, dynamic = mean / max(np.linalg.norm(mean), 1e-9), acc - mean
    steps = np.linalg.norm(np.diff(acc, axis=0), axis=1)
    exact = {
        "acc_smv": np.linalg.norm(acc, axis=1),
        "linear_smv": np.linalg.norm(dynamic, axis=1),
        "gyro_smv": np.linalg.norm(gyro, axis=1),
        "vertical": dynamic @ up,
        "horizontal": np.linalg.norm(dynamic - np.outer(dynamic @ up, up), axis=1),
        "turn": gyro @ up,
        "tumble": np.linalg.norm(gyro - np.outer(gyro @ up, up), axis=1),
        "jerk": np.r_[steps[0], steps],
        "acc_sma": np.abs(acc).sum(axis=1),
        "gyro_sma": np.abs(gyro).sum(axis=1),
        **dict(
            zip(["acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z"], window.T, strict=True)
        ),
    }
    assert exact.keys() == CHANNELS.keys() - {"jerk_filter", "bounce"}
    speed = scipy.signal.lfilter([0.5], [1, -7 / 8], Batch(window[None]).channel("vertical")[0])
    assert Batch(window[None]).channel("bounce")[0] == pytest.approx(
        np.clip(speed, -32768, 32767), abs=4
    )
    error = 2 + np.abs(window.astype(float)).max() / 2000
    for name, channel in exact.items():
        assert Batch(window[None]).channel(name)[0] == pytest.approx(
            np.clip(channel, -32768, 32767), abs=error
        )
    assert value(window, "gravity.strength") == pytest.approx(np.linalg.norm(mean), abs=1.5)
    assert value(window, "gravity.tilt:1") == pytest.approx(1024 * up[1], abs=1)


def test_bounce_saturates_in_a_slow_and_violent_swing():
    window = np.zeros((1, 64, 3), dtype=np.int16)
    window[0, :, 2] = np.repeat([22000, -18000], 32)
    bounce = Batch(window).channel("bounce")[0]
    assert (bounce[31], bounce[63]) == (32767, -32768)


@pytest.mark.parametrize("size", [16, 32, 64, 128, 256, 512, 1024, 2048])
@settings(max_examples=25)
@given(st.data())
def test_fft_keeps_its_precision_at_every_size_and_level(size, data):
    samples = data.draw(signals(size)).T.astype(np.int64)
    bins = real_fft(samples)
    found = (bins.real + 1j * bins.imaginary) * 2.0 ** bins.exponent[:, None]
    unpacked = np.column_stack([2 * found[:, 0].real, found[:, 1:], 2 * found[:, 0].imag])
    noise = np.sum((fft.irfft(unpacked) - samples) ** 2, axis=1)
    least_snr_db = 55 - 4 * max(np.log2(size / 256), 0)
    assert np.all(noise * 10 ** (least_snr_db / 10) <= np.sum(samples**2, axis=1))


@pytest.mark.parametrize("amplitude", range(1, 21))
def test_a_tone_of_a_few_counts_is_not_lost(amplitude):
    window = np.zeros((128, 3), dtype=np.int16)
    window[:, 0] = 2048 + np.rint(amplitude * np.sin(2 * np.pi * 9 * np.arange(128) / 128))
    x = window[:, 0].astype(float)
    assert value(window, "acc_x.log_peak") == pytest.approx(octaves(9), abs=1)
    assert value(window, "acc_x.log_std") == pytest.approx(octaves(x.std()), abs=2)
    assert value(window, "acc_x.log_magnitude:9") == pytest.approx(
        octaves(float_spectrum(x)[9]), abs=2
    )


def test_log2_is_within_one():
    values = np.unique(np.geomspace(1, 2**32 - 1, 100_000).astype(np.int64))
    assert np.abs(fixed.log2(values) - octaves(values)).max() < 1


@settings(max_examples=30)
@given(signals(64))
def test_free_features_are_identical_under_the_24_rotations(window):
    window = np.maximum(window, -32767)
    matrices = [
        np.eye(3, dtype=np.int16)[list(order)] * np.array(signs, dtype=np.int16)
        for order in itertools.permutations(range(3))
        for signs in itertools.product([1, -1], repeat=3)
    ]
    rotations = [matrix for matrix in matrices if np.linalg.det(matrix) > 0]
    turned = np.array([(window.reshape(-1, 3) @ matrix).reshape(-1, 6) for matrix in rotations])
    table = extract(turned, frugal_candidates(64, gyro=True))
    assert len(table) == 24
    assert (table == table[0]).all()
