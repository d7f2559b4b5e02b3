"""From parsed options to the library's keywords. An option that would be ignored is refused."""

from argparse import Namespace
from collections.abc import Collection
from typing import Any

from ridgemodels._errors import RidgeError, check_alpha
from ridgemodels.cli import _values
from ridgemodels.io.options import OPTIONS

Keywords = dict[str, Any]

READING = tuple(option.name for option in OPTIONS)
MODEL = ("scaling", "penalize_intercept", "penalty_factor", "prior", "weights", "robust", "missing")
RESAMPLING = ("method", "block_length", "reselect", "seed", "interval")


def given(args: Namespace, *names: str) -> Keywords:
    """Return those of the options that the user gave."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}


def refuse(options: Collection[str], reason: str) -> None:
    """Raise an error about the first of `options`, if there is one."""
    for name in options:
        raise RidgeError(f"--{name.replace('_', '-')} {reason}")


def model(args: Namespace) -> Keywords:
    """Return the keywords of `ridge`."""
    keywords = given(args, *MODEL)
    for name, flag in (("penalty_factor", "--penalty-factor"), ("prior", "--prior")):
        if name in keywords:
            keywords[name] = _values.by_name(keywords[name], flag)
    return keywords


def penalty(args: Namespace) -> Keywords:
    """Return `k` or `estimator`, for a command that makes one fit."""
    if args.estimator is None:
        return {"k": "gcv" if args.k is None else _values.one_penalty(args.k)}
    if args.k is not None:
        raise RidgeError(
            "Give --k or --estimator, not both: an estimator has its own parameters, as in "
            "--estimator liu-type:k=0.1,d=0.5. To see both, use 'ridgemodels compare'."
        )
    return {"estimator": _values.estimator(",".join(args.estimator))}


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


def covariance(args: Namespace, columns: Collection[str], *, resampled: bool) -> Keywords:
    """Return `cov_type`, `cov_kwds` and `use_t`. --groups and --maxlags imply their type."""
    groups, lags = _groups(args, columns), given(args, "maxlags", "kernel")
    kind = args.cov_type
    if kind is None:
        kind = "HAC" if lags else "cluster" if groups else None
    keywords = given(args, "use_t") | ({} if kind is None else {"cov_type": kind})
    if str(kind).lower() == "hac":
        if args.maxlags is None:
            raise RidgeError("HAC errors need the number of lags, as in --maxlags 4.")
        keywords["cov_kwds"] = lags
    else:
        refuse(lags, f"applies to --cov-type HAC, not to {kind}. Leave out one of them.")
    if str(kind).lower() == "cluster":
        if not groups:
            raise RidgeError("Clustered errors need a column of labels, as in --groups firm.")
        keywords["cov_kwds"] = {"groups": groups if len(groups) > 1 else groups[0]}
    elif groups and not resampled:
        raise RidgeError(
            f"--groups applies to --cov-type cluster and to --bootstrap, not to {kind} errors. "
            "Leave out one of them."
        )
    return keywords


def refuse_resampling(args: Namespace) -> None:
    """Refuse the options of a bootstrap where none is run."""
    refuse(given(args, *RESAMPLING), "applies to a bootstrap. Add --bootstrap 5000, say.")


def bootstrap(args: Namespace, columns: Collection[str], reps: int | None) -> Keywords | None:
    """Return the keywords of `bootstrap`, or None without one. --block-length implies blocks."""
    if reps is None:
        refuse_resampling(args)
        return None
    if reps < 2:
        raise RidgeError(f"--bootstrap needs at least 2 replicates; got {reps}. Try 5000.")
    keywords = {"reps": reps} | given(args, "method", "block_length", "reselect", "seed")
    if args.block_length is not None:
        keywords.setdefault("method", "block")
    if groups := _groups(args, columns):
        if len(groups) > 1:
            raise RidgeError(
                "The bootstrap resamples one kind of cluster, and --groups names two. Name one, "
                "or leave out --bootstrap to get two-way clustered errors."
            )
        keywords["groups"] = groups[0]
    return keywords


def reselects(args: Namespace, choice: Keywords) -> bool:
    """Say whether the data decide anything that a replicate could decide anew."""
    stein = getattr(choice.get("estimator"), "c", 0) is None
    return isinstance(choice.get("k"), str) or stein or args.robust is not None


def check_reselect(args: Namespace, choices: Collection[Keywords]) -> None:
    """Refuse --reselect where no fit has anything to choose."""
    if args.reselect and not any(reselects(args, choice) for choice in choices):
        raise RidgeError("--reselect needs a rule for k, such as --k hkb. Give one, or drop it.")


def level(args: Namespace) -> Keywords:
    """Return `alpha`, checked before any long work."""
    return {} if args.alpha is None else {"alpha": check_alpha(args.alpha)}


def bootstrap_intervals(args: Namespace) -> Keywords:
    """Return the keywords of a bootstrap's `summary` and `conf_int`."""
    return level(args) | ({} if args.interval is None else {"method": args.interval})


def _groups(args: Namespace, columns: Collection[str]) -> list[str]:
    names = [
        name
        for word in args.groups or []
        for name in ([word] if word in columns else _values.pieces([word], "--groups"))
    ]
    if len(names) > 2 or len(set(names)) < len(names):
        raise RidgeError(
            f"--groups takes one column, or two different ones; got {' '.join(names)}."
        )
    return names
