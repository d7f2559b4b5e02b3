"""What the report's sections share: the fit, the findings so far, and the Python so far."""

from argparse import Namespace
from functools import cached_property
from typing import Any

import pandas as pd

import ridgemodels as rm
from ridgemodels._saved.fit import fit_of
from ridgemodels.cli import _choices, _fitted, _keywords, _uncertainty
from ridgemodels.cli._code import Name, call
from ridgemodels.cli._data import Data
from ridgemodels.cli._model import build_model
from ridgemodels.cli._model_facts import has_least_squares, least_squares_name, model_notes


class Analysis:
    """One fit. Each section adds what it found to `findings`, and its Python to `script`."""

    def __init__(self, args: Namespace, data: Data) -> None:
        self.args, self.data = args, data
        self.choice, restrictions = _choices.one(args, data.columns), _keywords.restrictions(args)
        self.level, self.decimals = _keywords.level(args), _keywords.given(args, "decimals")
        self.alpha = self.level.get("alpha", 0.05)
        self.rows = _keywords.names(args, "keep", "drop")
        self.used_by_folds = _choices.taken_by_folds(args, [self.choice])
        _choices.check_reselect(args, [self.choice])
        self.model, code = build_model(args, data)
        groups_used = args.bootstrap != 0 or "groups" in self.used_by_folds
        self.errors = _uncertainty.covariance(
            args, data.columns, self.model, groups_used=groups_used
        )
        self.fitted = _fitted.fit(self.model, self.choice, **restrictions, **self.errors)
        self.res, self.fit = self.fitted.res, fit_of(self.fitted.res)
        self.wide = not has_least_squares(self.model)
        self.notes = model_notes(self.model)
        self.findings: list[str] = []
        self.script = [
            ["import matplotlib.pyplot as plt", "import ridgemodels as rm"],
            [*data.code, *code, *self.fitted.code],
        ]

    @cached_property
    def shown(self) -> pd.Index:
        """The coefficients that --keep and --drop leave."""
        return self.res.summary(**self.rows).table.index if self.rows else self.res.params.index

    @cached_property
    def ols(self) -> rm.RidgeResults:
        self.script[1].append(call("ols = model.fit", k=0, **self.errors))
        return self.model.fit(k=0, **self.errors)

    @cached_property
    def trace(self) -> rm.Trace:
        trace = self.model.trace()
        self.script[1].append("trace = model.trace()")
        return trace

    @property
    def marks(self) -> list[str | float]:
        """This fit's k as a trace marks it, if it is one finite number."""
        k = self.res.k
        if not (isinstance(k, float) and k < float("inf")):
            return []
        return [self.choice.k if isinstance(self.choice.k, str) else k]

    def without_model_notes(self, summary: rm.Summary) -> rm.Summary:
        """Leave out of a further summary what the page's head and the fit's summary both say."""
        summary.notes = [note for note in summary.notes if note not in self.notes]
        return summary

    def columns(self) -> tuple[dict[str, Any], dict[str, Name]]:
        """Return least squares, if it exists, and the fit, by heading: as fits and as variables."""
        res = self.res
        name = "Ridge" if res.estimator is None else type(res.estimator).__name__
        if self.wide:
            return {name: res}, {name: Name("res")}
        label = least_squares_name(self.args)
        return {label: self.ols, name: res}, {label: Name("ols"), name: Name("res")}
