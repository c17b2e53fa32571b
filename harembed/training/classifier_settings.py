"""How to fit a classifier: a recipe's [model]. None means "let harembed choose"."""

from collections.abc import Iterator
from itertools import cycle
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from harembed.classifiers.kind import Hyperparameters, Method, one_or_more
from harembed.classifiers.kinds import DEFAULT_KIND, KINDS
from harembed.classifiers.single import SINGLE_KINDS
from harembed.errors import unknown_name
from harembed.fields import require
from harembed.limits import MAX_FEATURES, MAX_HIDDEN, MAX_MEMBERS, MAX_TREE_LEAVES, MAX_TREES

DEFAULT_FEATURES = 40
MOST_DEFAULT_FEATURES = 200
POOL = "pool"

_SINGLE = [kind.name for kind in SINGLE_KINDS]
# For a search that is given no kind, from the largest down.
_OPEN = ("blend", "forest", "network", "lda", "logistic", "tree", "threshold")
_INHERITED = {"scale", "c", "balanced"}


class ClassifierSettings(Method):
    """One classifier, a pool of `members`, or a hierarchy of `groups`."""

    kind: str | None = None
    features: list[str] = Field(default=[])
    select: Literal["importance", "rank", "l1", "none"] = "importance"
    max_features: Annotated[int, Field(ge=1, le=MAX_FEATURES)] | None = None
    keep: Annotated[float, Field(gt=0, le=1)] | None = None
    trees: Annotated[int, Field(ge=1, le=MAX_TREES)] | None = None
    leaves: Annotated[int, Field(ge=2, le=MAX_TREE_LEAVES)] | None = None
    hidden: Annotated[int, Field(ge=1, le=MAX_HIDDEN)] | None = None
    members: Annotated[list["ClassifierSettings"], Field(max_length=MAX_MEMBERS)] = Field(
        default=[]
    )
    groups: list[list[str]] = Field(default=[])
    within: Annotated[list["ClassifierSettings"], one_or_more] = Field(default=[])

    @field_validator("kind")
    @classmethod
    def _known(cls, kind: str | None) -> str | None:
        if kind not in (None, POOL, *KINDS):
            raise unknown_name("kind", str(kind), [*KINDS, POOL])
        return kind

    @model_validator(mode="after")
    def _check(self) -> Self:
        require((self.kind == POOL) == bool(self.members), 'kind = "pool" and members go together')
        require(
            all(member.kind in _SINGLE and not member.groups for member in self.members),
            "each member needs a kind, and cannot be a blend, a pool or a hierarchy",
        )
        counts = (0, 1, len(self.groups)) if self.groups else (0,)
        require(
            len(self.within) in counts, "within takes one model for all groups, or one for each"
        )
        names = [name for group in self.groups for name in group]
        require(len(set(names)) == len(names), "a class is in two groups")
        return self

    def filled(self, **defaults: Any) -> "ClassifierSettings":
        """With these values for what was left open."""
        left_open = {name: value for name, value in defaults.items() if getattr(self, name) is None}
        return self.model_copy(update=left_open)

    @property
    def hyperparameters(self) -> Hyperparameters:
        kind = KINDS[self.kind or DEFAULT_KIND]
        sizes = {name: getattr(self, name) or size for name, size in kind.sizes.items()}
        methods = {name: getattr(self, name) for name in Method.model_fields}
        return Hyperparameters.model_validate({"kind": kind.name} | methods | sizes)

    def fixed_count(self, offered: int) -> int | None:
        """How many of so many features it keeps, if that is not just an upper limit."""
        if self.select == "none":
            return offered
        return max(round(self.keep * offered), 1) if self.keep else None

    def without_effect(self) -> list[str]:
        """The settings that were given, and that this kind has no use for."""
        read = {"kind", "features", "members", "groups", "within"}
        if self.members:
            members = [member.inheriting(self) for member in self.members]
            read |= {"voting"} | {
                name
                for name in _INHERITED
                if any(name not in member.without_effect() for member in members)
            }
        else:
            kind = KINDS[self.kind or DEFAULT_KIND]
            read |= {*kind.methods, *kind.sizes}
            if self.select == "none":
                read.add("select")
            elif not kind.selects:
                read |= {"select", "keep" if self.keep else "max_features"}
                read |= _INHERITED if self.select == "l1" else set()
        return [name for name in self.model_dump(exclude_defaults=True) if name not in read]

    @property
    def is_priced(self) -> bool:
        """Whether it is one classifier, on training's own features, whose cost can be estimated."""
        composed = self.members or self.groups or self.features
        return not composed and KINDS[self.kind or DEFAULT_KIND].work is not None

    def searched(self, teachable: bool = False) -> list["ClassifierSettings"]:
        """With each kind that a search may try: those that have a use for what was given."""
        kinds = [kind for kind in _OPEN if KINDS[kind].teachable or not teachable]
        options = [self.filled(kind=kind) for kind in (kinds if self.kind is None else [self.kind])]
        unused = [set(option.without_effect()) - {"max_features"} for option in options]
        fewest = min(unused, key=len)
        return [option for option, names in zip(options, unused, strict=True) if names == fewest]

    def inheriting(self, parent: "ClassifierSettings") -> "ClassifierSettings":
        """With the parent's scale, C and class weights, where this gives none."""
        left_open = _INHERITED - self.model_fields_set
        return self.model_copy(update={name: getattr(parent, name) for name in left_open})

    def branches(self) -> list[tuple[list[str], "ClassifierSettings"]]:
        """Each group, and how to tell its classes apart."""
        return list(zip(self.groups, cycle(self.within or [ClassifierSettings()])))

    def walk(self) -> Iterator["ClassifierSettings"]:
        yield self
        for inner in (*self.members, *self.within):
            yield from inner.walk()
