"""More windows to learn from: gestures as others might make them, and motion that is none."""

import numpy as np
import scipy
from scipy.spatial.transform import Rotation

from harembed.arrays import Floats
from harembed.evaluation.rotation import turned
from harembed.training.gestures.finding import Example

_TILT_DEGREES = 12
_EDGE_SHARE, _BENDS, _VIGOUR = 0.06, (0.06, 0.03), 0.15


def varied(cut: Example, size: int, is_impact: bool, random: np.random.Generator) -> Floats:
    """Cut a little otherwise, made at an uneven pace and with other force, and held at a tilt."""
    progress = np.linspace(0, 1, size)
    if is_impact:
        places = cut.start + random.integers(-2, 3) + np.arange(size)
    else:
        for order, bend in enumerate(_BENDS, 1):
            progress = progress + random.normal(0, bend) * np.sin(order * np.pi * progress)
        first, last = random.normal([0, 1], _EDGE_SHARE)
        places = cut.start + (cut.length - 1) * (first + (last - first) * progress)
    samples = cut.stream.samples
    places = np.clip(places, 0, len(samples) - 1)
    before, part = np.floor(places).astype(int), (places % 1)[:, None]
    window = samples[before] * (1 - part) + samples[np.minimum(before + 1, len(samples) - 1)] * part
    mean = window.mean(axis=0)
    window = mean + (window - mean) * np.exp(random.normal(0, _VIGOUR))
    return turned(window, Rotation.from_rotvec(random.normal(0, np.radians(_TILT_DEGREES), 3)))


def unlike(window: Floats, is_impact: bool, random: np.random.Generator) -> Floats:
    """Motion of a gesture's strength that is no gesture: such as a day is full of."""
    size, mean, moving = len(window), window.mean(axis=0), window - window.mean(axis=0)
    form = random.integers(4)
    if form == 0:  # Steps, or a shake.
        places = (np.arange(size) * random.uniform(2.5, 6) + random.uniform(0, size)) % size
        moving = moving[places.astype(int)]
    elif form == 1 and is_impact:  # A knock or a jump, with the same posture before and after.
        half = window[: size // 2 + size // 16]
        moving = np.vstack([half, half[::-1]])[:size] - mean
    elif form == 1:  # Part of a gesture.
        share = random.uniform(0.2, 0.45)
        first = random.uniform(0, 1 - share)
        moving = moving[((first + share * np.arange(size) / size) * size).astype(int)]
    else:  # Aimless.
        noise = random.normal(size=(3 * size, window.shape[1]))
        noise = scipy.ndimage.gaussian_filter1d(noise, size / random.uniform(6, 60), axis=0)
        noise = noise[size:-size] - noise[size:-size].mean(axis=0)
        strengths = np.repeat(moving.reshape(size, -1, 3).std(axis=(0, 2)), 3)
        moving = noise * strengths / noise.std() * np.exp(random.normal(-0.3, 0.4))
    anyhow = Rotation.random(None, random) if random.random() < 0.6 else Rotation.identity()
    return turned(mean + moving, anyhow)
