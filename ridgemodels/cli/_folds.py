"""From --folds and its settings, or a scheme written in --k, to the library's folds."""

import inspect
import re
from argparse import Namespace
from collections.abc import Collection
from typing import Any

import ridgemodels as rm
from ridgemodels._errors import RidgeError, suggestion
from ridgemodels.cli import _keywords, _values

# A scheme, or the column whose values are the folds.
Folds = rm.folds.Scheme | str

_SCHEMES: dict[str, Any] = {
    "kfold": rm.folds.kfold,
    "blocks": rm.folds.blocks,
    "rolling": rm.folds.rolling,
}
_EXAMPLES = {
    "kfold": "kfold:5,groups=firm,seed=1",
    "blocks": "blocks:5,gap=2",
    "rolling": "rolling:start=80,horizon=4,window=40",
}
# Each of these flags belongs to one scheme, which it implies.
_SETTINGS = {"gap": "blocks", "start": "rolling", "horizon": "rolling", "window": "rolling"}
_NAME = r"\s*(?:rm\.folds\.)?(k-?fold|cv|blocks|rolling)\b"


def split(word: str) -> tuple[str, list[str]]:
    """Return what a word of --k holds before any scheme, and each scheme with its settings."""
    before, *rest = re.split(rf"(?:^|,)(?={_NAME})", word, flags=re.IGNORECASE)
    return before, rest[1::2]


def read_all(args: Namespace, texts: list[str], columns: Collection[str]) -> list[Folds]:
    """Return the schemes written in `texts`, and then the folds of --folds.

    A flag such as --gap goes to each scheme that takes it, and by itself implies that scheme.
    """
    settings = _keywords.given(args, *_SETTINGS)
    implied = next((_SETTINGS[name] for name in settings), "kfold")
    texts, by_column, given = list(texts), [], args.folds
    if given is None:
        if not texts and (settings or args.command == "cross-validate"):
            texts.append(implied)
    elif given in columns:
        by_column.append(given)
    elif re.fullmatch(r"[-+]?[\d.]+", given):
        if implied == "rolling":
            raise RidgeError(
                "A rolling origin has one fold for each period from --start on, so it takes no "
                "count. Leave out --folds."
            )
        texts.append(f"{implied}:{given}")
    elif re.match(_NAME, given, re.IGNORECASE):
        texts.append(given)
    else:
        raise RidgeError(
            f"--folds {given!r} is not a count, a column or a scheme."
            f"{suggestion(given, [*_SCHEMES, *columns])} The schemes are {', '.join(_SCHEMES)}."
        )
    read = [_read(text) for text in texts]
    for name in settings:
        if _SETTINGS[name] not in [kind for kind, _ in read]:
            raise RidgeError(
                f"--{name} applies to the scheme {_SETTINGS[name]}, which is not in use. Choose "
                f"that scheme, or leave out --{name}."
            )
    return [*(_build(args, *scheme, columns) for scheme in read), *by_column]


def uses(args: Namespace, folds: Collection[Folds]) -> set[str]:
    """Return which of --seed and --groups, which have other uses too, these folds took."""
    used = set()
    for scheme in folds:
        if isinstance(scheme, rm.folds.KFold):
            if scheme.seed == args.seed:
                used.add("seed")
            if [scheme.groups] == args.groups:
                used.add("groups")
    return used


def name_of(folds: Folds) -> str:
    """Name folds as a summary does."""
    return f"by {folds}" if isinstance(folds, str) else repr(folds)


def _read(text: str) -> tuple[str, _keywords.Keywords]:
    """Read ``blocks``, ``blocks:5,gap=2`` or ``blocks(5, gap=2)``."""
    match = re.fullmatch(rf"{_NAME}\s*(?:\((.*)\)|[:=,]?(.*?))\s*", text, re.IGNORECASE | re.DOTALL)
    assert match is not None
    kind = match[1].lower().replace("-", "").replace("cv", "kfold")
    names, written = list(inspect.signature(_SCHEMES[kind]).parameters), match[2] or match[3]
    settings: _keywords.Keywords = {}
    for at, part in enumerate(_values.pieces([written], kind) if written else []):
        key, _, value = (word.strip() for word in part.rpartition("="))
        key = key or (names[at] if at < len(names) else "")
        whole = re.fullmatch(r"-?\d{1,30}", value)
        if key not in names or key in settings or not (whole or key == "groups"):
            raise RidgeError(
                f"Write this scheme as in {_EXAMPLES[kind]}, with whole numbers; got {text!r}."
            )
        settings[key] = _values.unquoted(value) if key == "groups" else int(value)
    return kind, settings


def _build(
    args: Namespace, kind: str, settings: _keywords.Keywords, columns: Collection[str]
) -> rm.folds.Scheme:
    flags = _keywords.given(args, *(name for name in _SETTINGS if _SETTINGS[name] == kind))
    _keywords.refuse(flags.keys() & settings.keys(), "is also set in the scheme. Keep one.")
    if kind == "kfold":
        flags = _keywords.given(args, "seed")
        if args.groups and "groups" not in settings:
            flags["groups"], *others = _keywords.column_names(args.groups, "--groups", columns)
            if others:
                raise RidgeError(
                    "Random folds keep one kind of group whole, and --groups names two. Say "
                    f"which, as in --folds kfold:groups={flags['groups']}."
                )
    settings = flags | settings
    if kind == "rolling" and "start" not in settings:
        raise RidgeError(
            "A rolling origin needs the number of periods in its first training set, as in "
            "--start 80."
        )
    return _SCHEMES[kind](**settings)
