"""Published methods as data: each recipe is a TOML file of training settings."""

import tomllib
from pathlib import Path
from typing import Any

from harembed.errors import InputError, listing, unknown_name
from harembed.guard import note_input
from harembed.output import PathLike
from harembed.progress import log

_FOLDER = Path(__file__).parent
_MOST_BYTES = 1 << 20
_ABOUT = ("description", "variants", "extends", "without_gyro")

Toml = dict[str, Any]


def recipe_names() -> list[str]:
    """The recipes that come with harembed."""
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def recipe_text(recipe: PathLike) -> str:
    """The TOML of a recipe, given by its name or as a file."""
    path = Path(recipe)
    if not path.is_file():
        if path.suffix or len(path.parts) > 1:
            raise InputError(
                f"There is no file {path}. Give a recipe file, or one of {listing(recipe_names())}."
            )
        if path.name not in recipe_names():
            raise unknown_name("recipe", path.name, recipe_names())
        path = _FOLDER / f"{path.name}.toml"
    note_input(path)
    try:
        with path.open("rb") as stream:
            content = stream.read(_MOST_BYTES + 1)
        if len(content) > _MOST_BYTES:
            raise InputError(
                f"{path} is over the limit of 1 MB for a recipe. Check that it is the right file."
            )
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except (OSError, UnicodeDecodeError) as failure:
        raise InputError(
            f"Cannot read the recipe {path}: {failure}. Save it as UTF-8 text."
        ) from failure


def read_recipe(recipe: PathLike) -> Toml:
    try:
        table = tomllib.loads(recipe_text(recipe))
    except (tomllib.TOMLDecodeError, RecursionError) as failure:
        raise InputError(
            f"The recipe {recipe} is not TOML: {failure}. Correct that line."
        ) from failure
    if not table:
        raise InputError(
            f"The recipe {recipe} is empty. `harembed recipes NAME` prints one to copy."
        )
    if "extends" in table:
        raise InputError(
            f"In the recipe {recipe}, extends = {table['extends']!r}: only a variant can extend "
            "another. To start from a recipe, copy it."
        )
    variants = table.setdefault("variants", {})
    if not isinstance(variants, dict) or not all(
        isinstance(variant, dict) for variant in variants.values()
    ):
        raise InputError(
            f"The recipe {recipe} has variants = {variants!r}. Write each as [variants.NAME]."
        )
    return table


def recipe_settings(recipe: PathLike, variant: str | None, has_gyro: bool) -> Toml:
    """The recipe's keys with those of a variant over them."""
    table = read_recipe(recipe)
    if variant is None and not has_gyro and "without_gyro" in table:
        variant = str(table["without_gyro"])
        log.warning(f"There is no gyroscope, so the recipe's variant {variant!r} is used.")
    settings = table if variant is None else _varied(table, table["variants"], variant, ())
    return {key: value for key, value in settings.items() if key not in _ABOUT}


def overlaid(base: Toml, changes: Toml) -> Toml:
    """Tables merge, except that one which names a `kind` stands alone."""
    merged = dict(base)
    for key, value in changes.items():
        merges = isinstance(value, dict) and isinstance(base.get(key), dict) and "kind" not in value
        merged[key] = overlaid(base[key], value) if merges else value
    return merged


def _varied(base: Toml, variants: dict[str, Toml], name: str, above: tuple[str, ...]) -> Toml:
    if name not in variants:
        raise (
            unknown_name("variant", name, variants)
            if variants
            else InputError("This recipe has no variants. Leave out --variant.")
        )
    if name in above:
        raise InputError(f"The variant {name!r} extends itself. Remove one `extends`.")
    extended = variants[name].get("extends", [])
    for other in extended if isinstance(extended, list) else [extended]:
        base = _varied(base, variants, str(other), (*above, name))
    return overlaid(base, variants[name])
