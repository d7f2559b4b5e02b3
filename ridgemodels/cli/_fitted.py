"""The fit that a choice of k gives, with the Python that makes it."""

from dataclasses import dataclass, field
from typing import Any

import ridgemodels as rm
from ridgemodels._errors import RidgeError
from ridgemodels.cli import _folds, _keywords
from ridgemodels.cli._choices import Choice
from ridgemodels.cli._code import Name, call


@dataclass(frozen=True)
class Fitted:
    """A fit, the Python that makes it as ``res``, and what it does not know of its own k."""

    res: rm.RidgeResults
    code: list[str]
    rule: str | None
    notes: list[str] = field(default_factory=list)
    validation: rm.CrossValidation | None = None  # that gave k, where `fit` did not choose it

    def summary(self, **keywords: Any) -> rm.Summary:
        summary = self.with_rule(self.res.summary(**keywords))
        summary.notes += self.notes
        return summary

    def with_rule(self, summary: rm.Summary) -> rm.Summary:
        """Say how k was chosen, in a summary of this fit or of its bootstrap."""
        if self.rule != self.res.rule:
            summary.facts = [(n, str(self.rule) if n == "Rule" else v) for n, v in summary.facts]
        return summary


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
    validation = model.cross_validate(folds)
    k = validated_k(validation, one_se=one_se)
    code = [
        call("cv = model.cross_validate", folds),
        call("res = model.fit", k=Name("cv.k_1se" if one_se else "cv.k_min"), **keywords),
    ]
    name = _folds.name_of(folds)
    which = "the largest within one standard error of" if one_se else "the one with"
    note = f"Under the folds {name}, k is {which} the least held-out error."
    if k == float("inf"):
        note += " It is infinite, so the penalized coefficients equal the prior mean."
    rule = f"{name} + 1 se" if one_se else name
    return Fitted(model.fit(k=k, **keywords), code, rule, [note], validation)
