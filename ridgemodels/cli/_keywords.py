"""From parsed options to the library's keywords. An option that would be ignored is refused."""

from argparse import Namespace
from collections.abc import Collection
from typing import Any

from ridgemodels._errors import RidgeError, check_alpha
from ridgemodels.cli import _values
from ridgemodels.io.options import OPTIONS

Keywords = dict[str, Any]

READING = tuple(option.name for option in OPTIONS)
MODEL = (
    "unit", "time", "step", "subset", "singletons", "scaling", "penalize_intercept",
    "penalty_factor", "prior", "smooth", "penalty_matrix", "weights", "robust", "missing",
)  # fmt: skip


def given(args: Namespace, *names: str) -> Keywords:
    """Return those of the options that the user gave."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def refuse(options: Collection[str], reason: str) -> None:
    """Raise an error about the first of `options`, if there is one."""
    for name in options:
        raise RidgeError(f"--{name.replace('_', '-')} {reason}")


def model(args: Namespace) -> Keywords:
    """Return the keywords of `ridge`, with `penalty_matrix` as the name of its file."""
    keywords = given(args, *MODEL)
    for name, flag in (("penalty_factor", "--penalty-factor"), ("prior", "--prior")):
        if name in keywords:
            keywords[name] = _values.by_name(keywords[name], flag)
    if "smooth" in keywords:
        keywords["smooth"] = _values.smooth(args.smooth)
    if "step" in keywords:
        if args.time is None:
            raise RidgeError("--step is the length of a period of --time. Give both, or neither.")
        keywords["step"] = _values.step(args.step)
    return keywords


def restrictions(args: Namespace) -> Keywords:
    """Return `restrictions` and `restriction_cov`."""
    if args.restrictions is None:
        refuse(given(args, "restriction_cov"), "needs --restrictions. Give both, or neither.")
        return {}
    keywords: Keywords = {"restrictions": ", ".join(args.restrictions)}
    if args.restriction_cov is not None:
        texts = _values.pieces(args.restriction_cov, "--restriction-cov")
        variances = [_values.number(text, "--restriction-cov") for text in texts]
        keywords["restriction_cov"] = variances if len(variances) > 1 else variances[0]
    return keywords


def level(args: Namespace) -> Keywords:
    """Return `alpha`, checked before any long work."""
    return {} if args.alpha is None else {"alpha": check_alpha(args.alpha)}


def effect(args: Namespace, terms: list[str] | None, flag: str) -> Keywords:
    """Return the keywords of `effect`, but for its covariance. `flag` gave the `terms`."""
    keywords = {} if terms is None else {"terms": _values.pieces(terms, flag)}
    return keywords | given(args, "bound", "standardized_bound") | level(args)


def names(args: Namespace, *options: str) -> Keywords:
    """Return those of these lists of names that the user gave."""
    return {key: _values.pieces(words, f"--{key}") for key, words in given(args, *options).items()}


def grid(args: Namespace) -> list[float] | None:
    """Return the values of a --k that is a grid."""
    if args.log and not any(":" in word for word in args.k or []):
        raise RidgeError("--log applies to a range, such as --k 0.001:1:50. Give one, or drop it.")
    return None if args.k is None else _values.grid(args.k, args.log)


def column_names(words: list[str], flag: str, columns: Collection[str]) -> list[str]:
    """Split words at commas and plus signs, unless a column is so named."""
    found = []
    for word in words:
        for piece in [word] if word in columns else _values.pieces([word], flag):
            found += [piece] if piece in columns else _values.pieces([piece], flag, "+")
    return found
