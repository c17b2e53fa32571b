"""The window and the hop that follow from the settings: an average, a latency, quick kernels."""

from dataclasses import replace

from harembed.features.lower import may_be_quick
from harembed.framing.defaults import choose_framing
from harembed.framing.windows import MIN_WINDOW, Framing
from harembed.recordings.recording import Dataset
from harembed.training.settings import Settings


def usual_framing(dataset: Dataset, settings: Settings, quick: bool = False) -> Framing:
    """`quick` prefers a window that the quick kernels can take."""
    framing = choose_framing(dataset, settings.rate, settings.window, settings.hop)
    low_pass = settings.low_pass(framing.rate_hz)
    framing = replace(framing, low_pass=low_pass, phase=settings.phase, phase_by=settings.phase_by)
    framing = averaged(framing, settings)
    if not settings.window and not settings.is_prompt(framing):
        framing = _longest_prompt(framing, settings, quick)
    settings.check_latency(framing)
    return framing


def resized(framing: Framing, window: int, settings: Settings) -> Framing:
    """Windows overlap by half, unless they are averaged: that would measure each sample twice."""
    usual_hop = window if framing.average else window // 2
    return replace(framing, window=window, hop=settings.hop or usual_hop)


def averaged(framing: Framing, settings: Settings) -> Framing:
    """With any average that was asked for. A window that was left open is cut, so that all those
    of an average last at most twice as long as it did."""
    if not settings.averaged:
        return framing
    shorter = framing.window >> (settings.averaged - 1).bit_length() - 1
    window = settings.window or max(shorter, least_window(settings))
    return resized(replace(framing, average=settings.averaged), window, settings)


def least_window(settings: Settings) -> int:
    return max(MIN_WINDOW, settings.hop or 0, settings.phase or 0)


def _longest_prompt(framing: Framing, settings: Settings, quick: bool) -> Framing:
    """Or the shortest, if none is soon enough."""
    sizes = range(framing.window, least_window(settings) - 1, -1)
    shorter = [resized(framing, size, settings) for size in sizes]
    prompt = list(filter(settings.is_prompt, shorter))
    preferred = [one for one in prompt if quick and may_be_quick(one.window)]
    return [*preferred, *prompt, shorter[-1]][0]
