"""The window and the hop that follow from the settings: an average, a latency, quick kernels."""

from dataclasses import replace
from itertools import count

from harembed.features.lower import may_be_quick
from harembed.framing.shapes import MIN_WINDOW
from harembed.pipeline.framing import Framing
from harembed.recordings.recording import Dataset
from harembed.training.defaults import choose_framing
from harembed.training.settings import Settings


def usual_framing(dataset: Dataset, settings: Settings, quick: bool = False) -> Framing:
    """`quick` prefers a window that the quick kernels can take."""
    usual = choose_framing(dataset, settings.rate, settings.window, settings.hop)
    low_pass = settings.low_pass(usual.rate_hz)
    usual = replace(usual, low_pass=low_pass, phase=settings.phase, phase_by=settings.phase_by)
    framing = suited(usual, settings, quick)
    settings.check_latency(framing)
    return framing


def suited(framing: Framing, settings: Settings, quick: bool) -> Framing:
    """With any average that was asked for. A window that was left open is cut for that, and for
    the latency; if only the hop was, that is."""
    if settings.averaged:
        framing = replace(framing, average=settings.averaged).resized(framing.window, settings.hop)
    if settings.window:
        return framing if settings.hop or framing.average else _with_prompt_hop(framing, settings)
    framing = _cut_for_average(framing, settings, quick) if framing.average else framing
    return framing if settings.is_prompt(framing) else _longest_prompt(framing, settings, quick)


def least_window(settings: Settings) -> int:
    return max(MIN_WINDOW, settings.hop or 0, settings.phase or 0)


def usable_window(size: int, settings: Settings, quick: bool) -> int:
    """The shortest of at least this size."""
    sizes = count(max(size, least_window(settings)))
    return next(window for window in sizes if not quick or may_be_quick(window))


def _cut_for_average(framing: Framing, settings: Settings, quick: bool) -> Framing:
    """Halved until all the windows of an average last at most twice as long as one did."""
    sizes = (framing.window >> halvings for halvings in range(framing.window.bit_length()))
    cut = [framing.resized(usable_window(size, settings, quick), settings.hop) for size in sizes]
    return next((option for option in cut if option.reach <= 2 * framing.span), cut[-1])


def _longest_prompt(framing: Framing, settings: Settings, quick: bool) -> Framing:
    """Or the shortest, if none is soon enough."""
    sizes = range(framing.window, least_window(settings) - 1, -1)
    shorter = [framing.resized(size, settings.hop) for size in sizes]
    prompt = list(filter(settings.is_prompt, shorter))
    preferred = [option for option in prompt if quick and may_be_quick(option.window)]
    return [*preferred, *prompt, shorter[-1]][0]


def _with_prompt_hop(framing: Framing, settings: Settings) -> Framing:
    """The usual one stays where no hop down to an eighth of the window is soon enough."""
    options = (replace(framing, hop=hop) for hop in range(framing.hop, framing.window // 8 - 1, -1))
    return next(filter(settings.is_prompt, options), framing)
