"""The keywords of standard errors and of the bootstrap, which share their clusters."""

from argparse import Namespace
from collections.abc import Collection

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli._keywords import Keywords, column_names, given, level, refuse
from ridgemodels.cli._model_facts import is_panel

ERRORS = ("cov_type", "cluster", "groups", "maxlags", "kernel", "use_t")
_RESAMPLING = ("method", "resample_rows", "block_length", "reselect", "seed", "interval")
_CLUSTERED, _SERIAL = ("cluster", "cr3"), ("hac", "dk")
_ROBUST = ("hc0", "hc1", "hc2", "hc3", *_CLUSTERED, *_SERIAL)
_OTHERS = ("none", "nonrobust", "posterior")


def needs_rows(cov_type: str | None) -> bool:
    """Say whether this --cov-type is computed from residuals."""
    return str(cov_type).lower() in _ROBUST


def covariance(
    args: Namespace, columns: Collection[str], model: rm.RidgeModel, *, groups_used: bool = False
) -> Keywords:
    """Return `cov_type`, `cov_kwds` or `cluster`, and `use_t`. Clusters and lags imply their type.

    `groups_used` says that a bootstrap or folds take the clusters, so that other errors may go
    with them.
    """
    groups, lags, kind = _clusters(args, columns), given(args, "maxlags", "kernel"), _kind(args)
    keywords = given(args, "use_t") | ({} if kind is None else {"cov_type": kind})
    name = str(kind).lower()
    if name not in (*_ROBUST, *_OTHERS):
        return keywords  # for the library to refuse, with the name that was meant
    if name == "hac" and args.maxlags is None:
        raise RidgeError("HAC errors need the number of lags, as in --maxlags 4.")
    if name == "dk" and args.time is None:
        raise RidgeError("Driscoll-Kraay errors need each row's period, as in --time year.")
    if name not in _SERIAL:
        refuse(lags, f"applies to --cov-type HAC and DK, not to {kind}. Leave out one of them.")
    elif lags:
        keywords["cov_kwds"] = lags
    if name not in _CLUSTERED:
        if groups and not groups_used:
            raise RidgeError(
                f"{_flag(args)} applies to --cov-type cluster and CR3, and to a bootstrap, not to "
                f"{kind} errors. Leave out one of them."
            )
        return keywords
    if not groups:
        raise RidgeError(
            "Clustered errors need a column of labels, as in --cluster firm or --groups firm."
        )
    ways = groups if len(groups) > 1 else groups[0]
    # The keyword `cluster` tests against t. On a plain model the flag has always meant --groups,
    # and scripts rely on its p-values.
    if args.cluster is None or not (is_panel(model) or name == "cr3"):
        return keywords | {"cov_kwds": {"groups": ways}}
    if name == "cluster":
        del keywords["cov_type"]
    return keywords | {"cluster": ways}


def resampling_options(args: Namespace, *, seed_used: bool) -> Keywords:
    """Return the options given that only a bootstrap could use."""
    return given(args, *(name for name in _RESAMPLING if name != "seed" or not seed_used))


def refuse_resampling(options: Keywords) -> None:
    """Refuse the `resampling_options` of a command that makes no bootstrap."""
    also = " or to random folds" if list(options) == ["seed"] else ""
    refuse(options, f"applies to a bootstrap{also}. Add --bootstrap 5000, say.")


def any_bootstrap(args: Namespace, columns: Collection[str], *, seed_used: bool) -> Keywords | None:
    """Return the keywords of the bootstrap that --bootstrap asks for, or None without it."""
    if args.bootstrap is not None:
        return bootstrap(args, columns, args.bootstrap)
    refuse_resampling(resampling_options(args, seed_used=seed_used))
    return None


def bootstrap(args: Namespace, columns: Collection[str], reps: int) -> Keywords:
    """Return the keywords of `bootstrap`. --block-length implies blocks."""
    if reps < 2:
        raise RidgeError(f"--bootstrap needs at least 2 replicates; got {reps}. Try 5000.")
    keywords = {"reps": reps} | given(args, "method", "block_length", "reselect", "seed")
    if args.block_length is not None:
        keywords.setdefault("method", "block")
    groups, clustered = _clusters(args, columns), str(_kind(args)).lower() in _CLUSTERED
    by_cluster = keywords.get("method", "pairs") in ("pairs", "wild")
    if args.resample_rows:
        if not (clustered and by_cluster):
            raise RidgeError(
                "--resample-rows applies to the pairs or wild bootstrap of a clustered fit. "
                "Leave it out."
            )
        return keywords | {"groups": False}
    if clustered and args.groups is None and (len(groups) > 1 or not by_cluster):
        return keywords  # the library keeps what clusters it can, and warns of the rest
    if len(groups) > 1:
        raise RidgeError(
            f"The bootstrap resamples one kind of cluster, and {_flag(args)} names two. Name one, "
            "or leave out --bootstrap to get two-way clustered errors."
        )
    return keywords | ({"groups": groups[0]} if groups else {})


def bootstrap_intervals(args: Namespace) -> Keywords:
    """Return the keywords of a bootstrap's `summary` and `conf_int`."""
    return level(args) | ({} if args.interval is None else {"method": args.interval})


def _clusters(args: Namespace, columns: Collection[str]) -> list[str]:
    """Return the columns that --groups and --cluster name."""
    both = [
        column_names(words or [], flag, columns)
        for flag, words in (("--groups", args.groups), ("--cluster", args.cluster))
    ]
    names = both[0] + [name for name in both[1] if name not in both[0]]
    if len(names) > 2 or len(set(names)) < len(names):
        raise RidgeError(
            f"{_flag(args)} takes one column, or two different ones; got {' '.join(names)}."
        )
    return names


def _kind(args: Namespace) -> str | None:
    if args.cov_type is not None:
        return args.cov_type
    if given(args, "maxlags", "kernel"):
        return "HAC"
    return "cluster" if args.groups or args.cluster else None


def _flag(args: Namespace) -> str:
    return "--groups" if args.groups else "--cluster"
