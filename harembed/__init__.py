"""Labelled motion recordings in, a bit-exact activity recogniser in C and Java out.

The names in `__all__` are the public interface, and keep working in later releases. The modules
below this package are internal.
"""

from importlib import import_module
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from harembed.analysis.decompose import decompose
    from harembed.analysis.sweep import sweep
    from harembed.api import (
        adapt,
        convert,
        count,
        crossval,
        evaluate,
        export,
        feature_table,
        inspect,
        load,
        predict,
        profile,
        train,
        verify,
    )
    from harembed.errors import InputError
    from harembed.features.transformer import FeatureTransformer
    from harembed.models.counter import Counter
    from harembed.models.file import load_model
    from harembed.models.model import Model
    from harembed.parallel import cluster
    from harembed.progress import show_progress
    from harembed.recipes import recipe_names, recipe_text
    from harembed.recordings.recording import Dataset, Recording
    from harembed.recordings.units import to_counts
    from harembed.training.defaults import cut_windows
    from harembed.workflow import build, demo, demo_data

__version__ = version("harembed")

__all__ = [
    "Counter",
    "Dataset",
    "FeatureTransformer",
    "InputError",
    "Model",
    "Recording",
    "adapt",
    "build",
    "cluster",
    "convert",
    "count",
    "crossval",
    "cut_windows",
    "decompose",
    "demo",
    "demo_data",
    "evaluate",
    "export",
    "feature_table",
    "inspect",
    "load",
    "load_model",
    "predict",
    "profile",
    "recipe_names",
    "recipe_text",
    "show_progress",
    "sweep",
    "to_counts",
    "train",
    "verify",
]

# Cheap modules first: a name loads only those up to its own, so that `predict` need not wait for
# scikit-learn.
_CHEAP = "progress", "parallel", "recipes", "recordings.units", "recordings.recording"
_COSTLY = "features.transformer", "workflow", "analysis.decompose", "analysis.sweep"
_MODULES = *_CHEAP, "training.defaults", "models.file", "api", *_COSTLY

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        for module in (import_module(f"harembed.{stem}") for stem in _MODULES if name in __all__):
            if hasattr(module, name):
                return getattr(module, name)
        raise AttributeError(f"module 'harembed' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
