"""Recipes: TOML files that name a front end, a classifier and a policy."""

import dataclasses
import tomllib
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Literal, get_args, get_origin

from edgebci._errors import InputError, suggest
from edgebci._files import read_text
from edgebci._policy import Policy
from edgebci._schema import Between, field_types, parse

from ._band_spectra import BandSpectra

DEFAULT_RECIPE = "walk"
_BUILT_IN = files(__package__) / "recipes"


@dataclasses.dataclass(frozen=True)
class HeadOptions:
    head: Literal["lr", "pca-lr", "lda", "cnn"]
    penalty: Annotated[float, Between(1e-6, 1e6)]
    prior_weight: Annotated[float, Between(-10, 10)]
    shrinkage: Annotated[float, Between(1e-6, 1)]
    components: Annotated[int, Between(1, 256)]
    history: Annotated[int, Between(4, 128)]
    epochs: Annotated[int, Between(1, 1000)]

    @property
    def frames(self) -> int:
        """How many feature vectors the head sees at once."""
        return self.history if self.head == "cnn" else 1


@dataclasses.dataclass(frozen=True)
class Options:
    front_end: BandSpectra
    classifier: HeadOptions
    policy: Policy


@dataclasses.dataclass(frozen=True)
class Recipe:
    name: str
    options: Options


def built_in_names() -> list[str]:
    return sorted(entry.name.removesuffix(".toml") for entry in _BUILT_IN.iterdir())


def load_recipe(name_or_path: str, settings: Sequence[str] = ()) -> Recipe:
    """A built-in recipe, or a user's file laid over its `base`; then `KEY=VALUE` settings."""
    path = Path(name_or_path)
    if name_or_path in built_in_names() or not (path.suffix or path.exists()):
        tables = _built_in(name_or_path)
    else:
        text = read_text(path, "recipe")
        try:
            if not (document := tomllib.loads(text)):
                raise InputError("it is empty")
            tables = _with_base(document)
            parse(Options, tables)
        except (tomllib.TOMLDecodeError, RecursionError, InputError) as error:
            raise InputError(f"cannot use the recipe {path}: {error}") from None
    for setting in settings:
        _apply(setting, tables)
    return Recipe(path.stem, parse(Options, tables))


def _built_in(name: str) -> dict[str, Any]:
    if name not in built_in_names():
        raise InputError(f"there is no built-in recipe {name!r}; {suggest(name, built_in_names())}")
    return tomllib.loads((_BUILT_IN / f"{name}.toml").read_text(encoding="utf-8"))


def _with_base(document: dict[str, Any]) -> dict[str, Any]:
    tables = _built_in(parse(str, document.pop("base", "walk"), "base"))
    for name, table in document.items():
        if not isinstance(table, dict):
            raise InputError(f"{name} must stand under one of [{'], ['.join(tables)}]")
        tables[name] = tables.get(name, {}) | table
    return tables


def _apply(setting: str, tables: dict[str, Any]) -> None:
    key, equals, text = (part.strip() for part in setting.partition("="))
    if not equals:
        raise InputError(f"--set {setting!r} has no value; write it as KEY=VALUE")
    homes = {
        option: (table, kind)
        for table, options in field_types(Options).items()
        for option, kind in field_types(options).items()
    }
    option = key.rpartition(".")[2].replace("-", "_")
    if option not in homes:
        raise InputError(f"--set {key}: the recipe has no such option; {suggest(option, homes)}")
    table, kind = homes[option]
    tables[table][option] = parse(kind, _value(text, _is_list(kind)), f"--set {key}")


def _is_list(kind: Any) -> bool:
    return get_origin(get_args(kind)[0] if get_origin(kind) is Annotated else kind) is list


def _value(text: str, is_list: bool) -> object:
    """A TOML value; words need no quotes, and a flat list needs no brackets."""
    if is_list and "[" not in text[1:]:
        items = text.removeprefix("[").removesuffix("]").split(",")
        return [_value(item.strip(), False) for item in items if item.strip()]
    try:
        return tomllib.loads(f"value = {text}")["value"]
    except tomllib.TOMLDecodeError:
        return text
