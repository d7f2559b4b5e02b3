"""How a command line chooses k."""

from argparse import Namespace
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

from ridgemodels._errors import RidgeError
from ridgemodels.cli import _folds, _values


@dataclass(frozen=True)
class Choice:
    """One of a `k`, an `estimator` and `folds`."""

    k: _values.Penalty | None = None
    estimator: Any = None
    folds: _folds.Folds | None = None
    one_se: bool = False

    @property
    def validated_apart(self) -> bool:
        """Whether k comes from `cross_validate`, since `fit` cannot choose it so."""
        return self.one_se or isinstance(self.folds, str)

    @property
    def from_data(self) -> bool:
        """Whether the data decide anything that a replicate could decide anew."""
        stein = getattr(self.estimator, "c", 0) is None
        return isinstance(self.k, str) or stein or self.folds is not None


def several(args: Namespace, columns: Collection[str]) -> list[Choice]:
    """Return each choice that was given, in order."""
    words = [_folds.split(word) for word in args.k or []]
    folds = iter(_folds.read_all(args, [text for _, texts in words for text in texts], columns))
    choices, one_se = [], bool(args.one_se)
    for plain, texts in words:
        if plain or not texts:
            choices += [Choice(k) for k in _values.penalties([plain])]
        choices += [Choice(folds=next(folds), one_se=one_se) for _ in texts]
    choices += [Choice(folds=rest, one_se=one_se) for rest in folds]
    if one_se and all(choice.folds is None for choice in choices):
        raise RidgeError("--one-se applies to a k chosen by folds. Add --folds 10, say.")
    return choices + [Choice(estimator=_values.estimator(text)) for text in args.estimator or []]


def one(args: Namespace, columns: Collection[str]) -> Choice:
    """Return the choice of a command that makes one fit."""
    if args.k is not None and args.estimator is not None:
        raise RidgeError(
            "Give --k or --estimator, not both: an estimator has its own parameters, as in "
            "--estimator liu-type:k=0.1,d=0.5. To see both, use 'ridgemodels compare'."
        )
    # Here the words of one flag are the parts of one value.
    joined = Namespace(**vars(args))
    joined.estimator = args.estimator and [",".join(args.estimator)]
    joined.k = args.k and [_values.joined(args.k)]
    if args.k and not _folds.split(joined.k[0])[1]:
        _values.one_penalty(args.k)  # for its advice on several numbers
    choices = several(joined, columns) or [Choice("gcv")]
    if len(choices) > 1:
        raise RidgeError(
            "Folds choose k themselves, and k is chosen in another way too. Keep one, or see "
            "both with 'ridgemodels compare'."
        )
    return choices[0]


def taken_by_folds(args: Namespace, choices: Sequence[Choice]) -> set[str]:
    """Return which of --seed and --groups the folds of these choices took."""
    return _folds.uses(args, [choice.folds for choice in choices if choice.folds is not None])


def reselects(args: Namespace, choice: Choice) -> bool:
    """Say whether --reselect has anything to do for this choice."""
    return choice.from_data or args.robust is not None


def check_reselect(args: Namespace, choices: Sequence[Choice]) -> None:
    """Refuse --reselect where no fit has anything to choose, or a replicate cannot choose so."""
    if not args.reselect:
        return
    if any(choice.validated_apart for choice in choices):
        raise RidgeError(
            "--reselect repeats a scheme's best k, and cannot repeat --one-se or a column of "
            "folds. Use a scheme, such as --folds kfold:10,groups=firm, or drop it."
        )
    if not any(reselects(args, choice) for choice in choices):
        raise RidgeError("--reselect needs a rule for k, such as --k hkb. Give one, or drop it.")
