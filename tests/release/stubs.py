"""The public Python interface as the stub of one flat module, for griffe to compare.

Everything is reached from `harembed.__all__`, so it does not matter which module holds it.
"""

import inspect
import typing
from functools import reduce
from pathlib import Path

import griffe

import harembed

# The class of a result has no public name. Each is found by where it comes from.
RESULTS = {
    "AdaptationScores": "evaluate.adaptation",
    "Build": "build",
    "Candidate": "build.candidates",
    "Changes": "build.steadiness.events",
    "ClassScore": "evaluate.per_class",
    "CrossvalScores": "crossval",
    "Decisions": "Model.classify",
    "Decomposition": "decompose",
    "Episode": "Model.episode",
    "Event": "Model.tracker.track",
    "FeatureTable": "feature_table",
    "Feed": "Model.feed",
    "Gain": "evaluate.adaptation.per_class",
    "Movement": "decompose.body",
    "Predictions": "predict",
    "Profile": "profile",
    "RotationScores": "build.rotation",
    "Scores": "evaluate",
    "SourceScore": "evaluate.per_source",
    "Steadiness": "build.steadiness",
    "StepCost": "profile.steps",
    "SubjectScore": "evaluate.per_subject",
    "Summary": "inspect",
    "SweepPoint": "sweep",
    "Tracker": "Model.tracker",
    "Verification": "verify",
}
_SPECIAL = ("__call__", "__iter__", "__len__")
_CONSTRUCTED = ("Dataset", "FeatureTransformer", "Recording")


class _Unstated:
    def __repr__(self):
        return "..."


def _annotation(owner, name):
    """Resolves only this one, since others may name what is imported for type checkers alone."""
    if inspect.isclass(owner):
        owner = next(base for base in owner.__mro__ if name in inspect.get_annotations(base))
    hint = inspect.get_annotations(owner)[name]
    return eval(hint, vars(inspect.getmodule(owner))) if isinstance(hint, str) else hint


def _classes_in(hint):
    if getattr(hint, "__module__", "").startswith("harembed"):
        yield hint
    for inner in typing.get_args(hint):
        yield from _classes_in(inner)


def _follow(owner, name):
    member = getattr(owner, name, None)
    if inspect.isclass(member):
        return member
    member = getattr(member, "fget", member)
    hint = _annotation(member, "return") if callable(member) else _annotation(owner, name)
    return next(_classes_in(hint))


def _function(name, function, keywords=()):
    """`**options` is spelt out: as the keys of its TypedDict, or else as `keywords`."""
    parameters = []
    for one in inspect.signature(function).parameters.values():
        keys, required = keywords if one.kind is one.VAR_KEYWORD else (), ()
        if one.kind is one.VAR_KEYWORD and one.annotation is not one.empty:
            hint = _annotation(function, one.name)
            if typing.get_origin(hint) is typing.Unpack:
                (options,) = typing.get_args(hint)
                keys, required = options.__annotations__, options.__required_keys__
        parameters += [
            inspect.Parameter(
                key, one.KEYWORD_ONLY, default=one.empty if key in required else _Unstated()
            )
            for key in keys
        ] or [one.replace(annotation=one.empty, default=_literal(one.default))]
    return f"def {name}{inspect.Signature(parameters)}: ..."


def _literal(default):
    plain = default is inspect.Parameter.empty or default is None
    return default if plain or type(default) in (str, bool, int, float, tuple) else _Unstated()


def _class(name, owner, public):
    fields = {field for base in owner.__mro__ for field in inspect.get_annotations(base)}
    names = {*dir(owner), *fields} - {*dir(tuple) * issubclass(owner, tuple)}
    members = sorted(one for one in names if one[0] != "_" or one in _SPECIAL)
    members = public.get(name, members) + ["__init__"] * (name in _CONSTRUCTED)
    lines = [
        _function(one, member) if callable(member) else f"{one}: object"
        for one in members
        for member in [None if one in fields else getattr(owner, one)]
    ]
    return "\n    ".join([f"class {name}:", *(lines or ["..."])])


def stub(public=None, keywords=None):
    """`public` narrows the members of some classes; `keywords` are those of each `**options`."""
    public, keywords = {"InputError": []} | (public or {}), keywords or {}
    found = {name: getattr(harembed, name) for name in harembed.__all__}
    found |= {name: reduce(_follow, path.split("."), harembed) for name, path in RESULTS.items()}
    return "\n".join(
        _class(name, one, public)
        if inspect.isclass(one)
        else _function(name, one, keywords.get(name, ()))
        for name, one in found.items()
    )


def _module(text):
    return griffe.visit("harembed", Path("harembed.pyi").absolute(), text)


def breakages(released, current):
    """An option had no stated default, so it may gain one."""
    return [
        f"{one.obj.path}: {one.kind.value}: {one.old_value or one.new_value}"
        for one in griffe.find_breaking_changes(_module(released), _module(current))
        if not (
            one.kind is griffe.BreakageKind.PARAMETER_CHANGED_DEFAULT
            and one.old_value.default == "..."
        )
    ]
