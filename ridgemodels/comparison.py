"""Several fits side by side: `compare`, and the table that it returns."""

import numbers
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels._errors import (
    RidgeError,
    check_alpha,
    check_choice,
    check_count,
    check_number,
)
from ridgemodels._saved.compared import column_state, restore_column, restore_table, table_state
from ridgemodels._saved.plain import State
from ridgemodels._saved.saveable import Saveable
from ridgemodels.report.cells import check_decimals, visible
from ridgemodels.report.layout import Layout, note_lines
from ridgemodels.report.side_by_side import Medium, SideBySide
from ridgemodels.report.table import Table
from ridgemodels.report.terms import Names, Terms
from ridgemodels.views.compared import ComparedFit
from ridgemodels.views.compared_cells import (
    by_term,
    cells_below,
    interval_ends,
    label_index,
    significant,
    star_counts,
    star_levels,
)
from ridgemodels.views.compared_columns import read_all
from ridgemodels.views.compared_rows import (
    Statistic,
    check_distinct,
    effect_rows,
    factor_names,
    statistic_rows,
)
from ridgemodels.views.comparison_notes import (
    check_rows,
    criterion_notes,
    inference_notes,
    shrunken_notes,
)
from ridgemodels.views.phrases import BY_COEFFICIENT, BY_COMPONENT, percent

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def compare(
    results: Mapping[Any, Any] | Sequence[Any],
    *,
    below: str | None = "se",
    alpha: float = 0.05,
    bound: float | None = None,
    stars: bool | Sequence[float] = False,
    stats: str | Sequence[str | Mapping[str, Statistic]] | Mapping[str, Statistic] | None = None,
    effects: bool = True,
    rename: Mapping[str, str] | None = None,
    order: Names = (),
    keep: Names | None = None,
    drop: Names = (),
    digits: int = 4,
    decimals: int | None = None,
    title: str | None = None,
    label: str | None = None,
    notes: Names = (),
) -> "Comparison":
    """Put fits side by side, in a table fit for a paper.

    Parameters
    ----------
    results : dict or list
        Ridge fits, their bootstraps, the results of `model.effect`, `compat` fits, and the results
        of statsmodels, linearmodels and pyfixest. A dict's keys head the columns; a list's are
        numbered. A bootstrap shows its fit's estimates, with bootstrap standard errors and
        percentile intervals.
    below : {"se", "ci", "t", "p", None}, default "se"
        What goes under each coefficient: its standard error, confidence interval, t statistic,
        p-value, or nothing.
    alpha : float, default 0.05
        The intervals' level is ``1 - alpha``. Also the default of `significance` and `plot`.
    bound : float, optional
        Ridge fits get the bias-aware intervals of ``conf_int(bound=...)``, and their stars and
        `significance` follow those. Errors, t statistics, p-values and other columns stay.
    stars : bool or sequence of float, default False
        A star for each of these levels at which a coefficient differs from zero. True means
        0.1, 0.05 and 0.01.
    stats : list or dict, optional
        The rows under the coefficients: names of the results' attributes (``"gcv"``, ``"aic"``,
        ``"press"``, ...), ``"response"``, ``"cluster"`` or ``"clusters"``. A dict, alone or in the
        list, maps each row's label to such a name, to a function of a fit, or to the cells
        themselves, as a list or a dict by heading; so does ``(label, value)`` in the list. By
        default, those of nobs, cluster, clusters, estimator, rule, k, edf, rsquared,
        rsquared_within, gof and mse that some fit has, and the response if it differs between them.
    effects : bool, default True
        Give each absorbed effect a row that says which fits have it.
    rename : dict, optional
        New names for terms, effects and cluster variables. Those of different fits that get one
        name share a row.
    order, keep, drop : list of str, optional
        Terms to put first, the only terms to show, and terms to hide, by old or new name. A
        term's name, such as a factor's, stands for all its columns.
    digits : int, default 4
        Decimals shown; small numbers get more, to keep this many significant digits.
    decimals : int, optional
        Exactly this many decimals instead, and never a power of ten.
    title : str, optional
        The table's title, which is its caption in LaTeX.
    label : str, optional
        Its LaTeX label and HTML id, such as ``"tab:ridge"``.
    notes : str or list of str, optional
        Paragraphs to add to the table's own notes.

    Returns
    -------
    Comparison

    Warns
    -----
    RidgeWarning
        If the fits used different rows.

    Examples
    --------
    >>> import ridgemodels as rm
    >>> model = rm.ridge("y ~ .", rm.datasets.load("cement"))
    >>> table = rm.compare({"OLS": model.fit(k=0), "HKB": model.fit(k="hkb")}, stars=True)
    >>> table.params.shape
    (5, 2)
    """
    if below is not None:
        check_choice(below, ("se", "ci", "t", "p"), "value of below")
    alpha, levels = check_alpha(alpha), star_levels(stars)
    digits, decimals = check_count(digits, "digits", 1, 15), check_decimals(decimals)
    if decimals is not None and digits != 4:
        raise RidgeError("digits and decimals each set how numbers are shown. Give only one.")
    if label is not None and not (
        isinstance(label, str) and re.fullmatch(r"[\w:./-]+", label, re.A)
    ):
        raise RidgeError(
            f"label may hold letters, digits and : . / _ -, as 'tab:ridge' does; got {label!r}. "
            "Put the table's heading in title."
        )
    columns = read_all(results, None if bound is None else check_number(bound, "bound", 0))
    fits = [column.coefficients for column in columns]
    if bound is not None and all(fit.bound is None for fit in fits):
        raise RidgeError(
            "bound applies to the intervals of model.fit's results, and none is given. Leave it "
            "out; model.effect takes its own."
        )
    rename = {} if rename is None else rename
    wholes = [column.wholes for column in columns]
    names = Terms({fit.label: fit.terms for fit in fits}, rename, factor_names(columns), wholes)
    for fit in fits:
        fit.terms = names.by_model[fit.label]
    terms = label_index(names.choose(order, keep, drop))

    counts = star_counts(fits, terms, levels)
    rows = effect_rows(columns, rename) if effects else []
    rows += statistic_rows(columns, stats, rename)
    check_distinct(rows)
    table = SideBySide(
        estimates=by_term(fits, terms, "params"),
        stars=counts,
        below=cells_below(fits, terms, below, alpha),
        statistics={row.heading: row.cells for row in rows},
        digits=digits,
        decimals=decimals,
    )
    remarks = [
        *inference_notes(columns, below, alpha, levels),
        *shrunken_notes(columns, terms, alpha, levels),
        *criterion_notes(columns, rows),
        *check_rows(columns),
        *(note for fit in fits for note in fit.gap_notes()),
        *note_lines(notes),
    ]
    by_name = {row.name: row.cells for row in rows}
    return Comparison(fits, table, by_name, alpha=alpha, title=title, label=label, notes=remarks)


class Comparison(Table, Saveable):
    """Fits side by side, as `compare` returns them.

    Print it, show it in a notebook, or convert it with `as_text`, `as_markdown`, `as_latex`,
    `as_html`, `as_csv` and `to_excel`.

    Attributes
    ----------
    title : str or None
    notes : list of str
        The paragraphs under the table. Changes to these two show in the next output.
    """

    def __init__(
        self,
        fits: Sequence[ComparedFit],
        table: SideBySide,
        rows: Mapping[str, list[Any]],
        *,
        alpha: float,
        title: str | None,
        label: str | None,
        notes: list[str],
    ) -> None:
        self._fits, self._table, self._rows = fits, table, rows
        self._alpha, self._label = alpha, label
        self.title, self.notes = title, notes

    @property
    def params(self) -> pd.DataFrame:
        """The coefficients, terms by models, with NaN where a model lacks a term."""
        return self._table.estimates.copy()

    @property
    def stats(self) -> pd.DataFrame:
        """The numeric statistics by models, with NaN where a model has no single number."""
        rows = {
            name: [value if isinstance(value, numbers.Real) else np.nan for value in row]
            for name, row in self._rows.items()
            if not _is_text(row)
        }
        return self._by_model(rows, float)

    @property
    def details(self) -> pd.DataFrame:
        """The statistics that are words, such as the rule for k, by models."""
        return self._by_model({n: row for n, row in self._rows.items() if _is_text(row)}, object)

    def significance(self, alpha: float | None = None) -> pd.DataFrame:
        """Say which coefficients differ from zero.

        A fit's do where their p-value is under `alpha`; a bootstrap's, and a ridge fit's under a
        `bound`, where their interval leaves out zero.

        Parameters
        ----------
        alpha : float, optional
            By default that given to `compare`, which is 0.05 unless set.

        Returns
        -------
        DataFrame of boolean
            Terms by models, missing where a model lacks the term or a test of it.
        """
        level = self._alpha if alpha is None else check_alpha(alpha)
        return significant(self._fits, self._table.estimates.index, level).astype("boolean")

    def plot(self, alpha: float | None = None, *, ax: "Axes | None" = None) -> "Axes":
        """Plot each model's coefficients with their intervals, a row per term.

        Parameters
        ----------
        alpha : float, optional
            The intervals' level is ``1 - alpha``; by default as given to `compare`.
        ax : matplotlib.axes.Axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from ridgemodels.report.plots import intervals

        level = self._alpha if alpha is None else check_alpha(alpha)
        lower, upper = interval_ends(self._fits, self._table.estimates.index, level)
        xlabel = f"Coefficient and {percent(level)} interval"
        return intervals(self.params, lower, upper, xlabel=xlabel, title=self.title, ax=ax)

    def _state(self) -> State:
        return {
            "columns": [column_state(fit) for fit in self._fits],
            "table": table_state(self._table),
            "rows": self._rows,
            "alpha": self._alpha,
            "label": self._label,
        }

    def _restore(self, state: State) -> None:
        self._fits = [restore_column(column) for column in state["columns"]]
        self._table, self._rows = restore_table(state["table"]), state["rows"]
        self._alpha, self._label = state["alpha"], state["label"]

    def _by_model(self, rows: Mapping[str, list[Any]], dtype: type) -> pd.DataFrame:
        return pd.DataFrame(list(rows.values()), list(rows), self._table.estimates.columns, dtype)

    def _layout(self, medium: Medium = "page") -> Layout:
        return replace(
            self._table.layout(medium),
            title="" if self.title is None else visible(self.title),
            label=self._label or "",
            notes=note_lines(self.notes),
        )

    def _sheet_layout(self, number_formats: bool) -> Layout:
        return self._layout("excel" if number_formats else "csv")


def _is_text(row: list[Any]) -> bool:
    return any(
        isinstance(value, str) and value not in (BY_COMPONENT, BY_COEFFICIENT) for value in row
    )
