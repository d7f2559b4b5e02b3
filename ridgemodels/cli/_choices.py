"""How a command line chooses k, and the fit that follows."""

from argparse import Namespace
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _folds, _keywords, _values
from ridgemodels.cli._code import Name, call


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


@dataclass(frozen=True)
class Fitted:
    """A fit, the Python that makes it as ``res``, and what it does not know of its own k."""

    res: rm.RidgeResults
    code: list[str]
    rule: str | None
    notes: list[str] = field(default_factory=list)

    def summary(self, **keywords: Any) -> rm.Summary:
        summary = self.res.summary(**keywords)
        if self.rule != self.res.rule:
            summary.facts = [(n, str(self.rule) if n == "Rule" else v) for n, v in summary.facts]
        summary.notes += self.notes
        return summary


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
    if one_se and not folds_of(choices):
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


def folds_of(choices: Sequence[Choice]) -> list[_folds.Folds]:
    return [choice.folds for choice in choices if choice.folds is not None]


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


def fit(model: rm.RidgeModel, choice: Choice, **keywords: Any) -> Fitted:
    """Make the fit, with these other keywords of `fit`."""
    if choice.folds is not None and choice.validated_apart:
        return _validated(model, choice.folds, choice.one_se, keywords)
    if choice.estimator is not None:
        keywords = {"estimator": choice.estimator} | keywords
    else:
        keywords = {"k": choice.k if choice.folds is None else choice.folds} | keywords
    res = model.fit(**keywords)
    return Fitted(res, [call("res = model.fit", **keywords)], res.rule)


def validated_k(validation: rm.CrossValidation, *, one_se: bool) -> float:
    """Return `k_min`, or `k_1se` if there is one."""
    if one_se and not validation.k_1se >= 0:
        raise RidgeError("--one-se needs a standard error, and one fold gives none. Use more.")
    return validation.k_1se if one_se else validation.k_min


def _validated(
    model: rm.RidgeModel, folds: _folds.Folds, one_se: bool, keywords: _keywords.Keywords
) -> Fitted:
    k = validated_k(model.cross_validate(folds), one_se=one_se)
    code = [
        call("cv = model.cross_validate", folds),
        call("res = model.fit", k=Name("cv.k_1se" if one_se else "cv.k_min"), **keywords),
    ]
    name = _folds.name_of(folds)
    which = "the largest within one standard error of" if one_se else "the one with"
    note = f"Under the folds {name}, k is {which} the least held-out error."
    if k == float("inf"):
        note += " It is infinite, so the penalized coefficients equal the prior mean."
    return Fitted(model.fit(k=k, **keywords), code, f"{name} + 1 se" if one_se else name, [note])
