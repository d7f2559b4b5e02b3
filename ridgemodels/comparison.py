"""Several fits side by side: `compare`, and the table that it returns."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ridgemodels._errors import (
    RidgeError,
    check_alpha,
    check_choice,
    check_count,
    listing,
    suggestion,
    warn,
)
from ridgemodels.report.cells import visible
from ridgemodels.report.layout import Layout, note_lines
from ridgemodels.report.side_by_side import Medium, SideBySide
from ridgemodels.report.table import Table
from ridgemodels.report.terms import Names, Terms, repeated

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_Statistic = str | Callable[[Any], Any]

_STAR_LEVELS = (0.1, 0.05, 0.01)
# For each choice of `below`: the results' attribute, the row's name, and its words in the notes.
_BELOW = {
    "se": ("bse", "std err", "Standard errors"),
    "t": ("tvalues", "t", "t statistics"),
    "p": ("pvalues", "p", "p-values"),
}
_STATISTIC_LABELS = {
    "response": "Response",
    "nobs": "Observations",
    "estimator": "Estimator",
    "rule": "Rule",
    "k": "k",
    "edf": "Effective df",
    "rsquared": "R-squared",
    "rsquared_adj": "Adj. R-squared",
    "gof": "GoF",
    "mse": "MSE",
    "gcv": "GCV",
    "press": "PRESS",
    "aic": "AIC",
    "bic": "BIC",
    "llf": "Log-likelihood",
    "cov_type": "Covariance",
}
_DEFAULT_STATISTICS = ("nobs", "estimator", "rule", "k", "edf", "rsquared", "gof", "mse")
_BY_COMPONENT = "by component"


def compare(
    results: Mapping[Any, Any] | Sequence[Any],
    *,
    below: str | None = "se",
    alpha: float = 0.05,
    stars: bool | Sequence[float] = False,
    stats: Names | Mapping[str, _Statistic] | None = None,
    rename: Mapping[str, str] | None = None,
    order: Names = (),
    keep: Names | None = None,
    drop: Names = (),
    digits: int = 4,
    title: str | None = None,
    label: str | None = None,
    notes: Names = (),
) -> "Comparison":
    """Put fits side by side, in a table fit for a paper.

    Parameters
    ----------
    results : dict or list
        Ridge fits, their bootstraps, `compat` fits and statsmodels results. A dict's keys head
        the columns; a list's are numbered. A bootstrap shows its fit's estimates, with bootstrap
        standard errors and percentile intervals.
    below : {"se", "ci", "t", "p", None}, default "se"
        What goes under each coefficient: its standard error, confidence interval, t statistic,
        p-value, or nothing.
    alpha : float, default 0.05
        The intervals' level is ``1 - alpha``. Also the default of `significance` and `plot`.
    stars : bool or sequence of float, default False
        A star for each of these levels at which a coefficient differs from zero. True means
        0.1, 0.05 and 0.01.
    stats : list or dict, optional
        The rows under the coefficients: names of the results' attributes (``"gcv"``, ``"aic"``,
        ``"press"``, ...) or ``"response"``. A dict maps each row's label to such a name or to a
        function of a fit. By default, those of nobs, estimator, rule, k, edf, rsquared, gof and
        mse that some fit has, and the response if it differs between them.
    rename : dict, optional
        New names for terms. Terms of different fits that get one name share a row.
    order, keep, drop : list of str, optional
        Terms to put first, the only terms to show, and terms to hide, by old or new name. A
        factor's name stands for all its levels.
    digits : int, default 4
        Decimals shown; small numbers get more, to keep this many significant digits.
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
    alpha, levels = check_alpha(alpha), _star_levels(stars)
    digits = check_count(digits, "digits", 1, 15)
    if label is not None and not (
        isinstance(label, str) and re.fullmatch(r"[\w:./-]+", label, re.A)
    ):
        raise RidgeError(
            f"label may hold letters, digits and : . / _ -, as 'tab:ridge' does; got {label!r}. "
            "Put the table's heading in title."
        )
    fits = _read_all(results)
    names = Terms({fit.label: fit.terms for fit in fits}, {} if rename is None else rename)
    for fit in fits:
        fit.terms = names.by_model[fit.label]
    terms = pd.Index(names.choose(order, keep, drop))

    counts = None
    if levels:
        found = [_gather(fits, terms, _Fit.significant, level) == 1 for level in levels]
        counts = sum(frame.astype(int) for frame in found)
    rows = _statistics(fits, stats)
    headings = {} if isinstance(stats, Mapping) else _STATISTIC_LABELS
    table = SideBySide(
        estimates=_gather(fits, terms, _Fit.by_term, "params"),
        stars=counts,
        below=_below(fits, terms, below, alpha),
        statistics={headings.get(name, name): row for name, row in rows.items()},
        digits=digits,
    )
    shows_mse = "mse" in (stats.values() if isinstance(stats, Mapping) else rows)
    remarks = [
        *_inference_notes(fits, below, alpha, levels),
        *(_scale_notes(fits) if shows_mse else []),
        *_check_rows(fits),
        *(note for fit in fits for note in fit.gap_notes()),
        *note_lines(notes),
    ]
    return Comparison(fits, table, rows, alpha=alpha, title=title, label=label, notes=remarks)


class Comparison(Table):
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
        fits: Sequence["_Fit"],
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

        A fit's do where their p-value is under `alpha`; a bootstrap's, where their percentile
        interval leaves out zero.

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
        terms = self._table.estimates.index
        return _gather(self._fits, terms, _Fit.significant, level).astype("boolean")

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
        lower, upper = _below(self._fits, self._table.estimates.index, "ci", level).values()
        xlabel = f"Coefficient and {_percent(level)} interval"
        return intervals(self.params, lower, upper, xlabel=xlabel, title=self.title, ax=ax)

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


class _Fit:
    """One column: any kind of result, read by its attributes. What it lacks is NaN or None."""

    def __init__(self, label: str, result: Any) -> None:
        self.label = label
        resampled = hasattr(result, "reps") and hasattr(result, "results")
        self.bootstrap = result if resampled else None
        self.result = result.results if resampled else result
        self._gaps: dict[str, list[str]] = {}
        params = getattr(self.result, "params", None)
        if not isinstance(params, pd.Series | np.ndarray) or params.ndim != 1:
            advice = "Call its .fit() first." if hasattr(result, "fit") else ""
            raise RidgeError(
                f"Cannot compare {label!r}: a {type(result).__name__} has no single list of "
                "coefficients (`params`). "
                + (advice or "Give fits, their bootstraps, compat fits or statsmodels results.")
            )
        names = params.index if isinstance(params, pd.Series) else self._of_model("exog_names")
        if names is None or len(names) != len(params):
            raise RidgeError(
                f"Cannot compare {label!r}: its coefficients have no names. "
                "Fit it from a formula or a DataFrame."
            )
        self._index = pd.Index(names)
        self.terms = [str(name) for name in names]  # as the table will call them

    def _of_model(self, name: str) -> Any:
        return getattr(getattr(self.result, "model", None), name, None)

    def _read(self, name: str, *arguments: Any) -> Any:
        """Return an attribute, called if there are arguments; keep the reason for a refusal."""
        try:
            value = getattr(self.result, name, None)
            return value(*arguments) if arguments and value is not None else value
        except (RidgeError, NotImplementedError) as error:
            self._gaps.setdefault(str(error), []).append(name)
            return None

    def _in_order(self, values: Any) -> np.ndarray:
        if values is None:
            return np.full(len(self.terms), np.nan)
        if isinstance(values, pd.Series) and not values.index.equals(self._index):
            values = values.reindex(self._index)
        return np.asarray(values, dtype=float)

    def by_term(self, name: str) -> np.ndarray:
        """Return params, bse, tvalues or pvalues."""
        if self.bootstrap is None or name == "params":
            return self._in_order(self._read(name))
        if name == "tvalues":
            with np.errstate(divide="ignore", invalid="ignore"):
                return self.by_term("params") / self.by_term("bse")
        return self._in_order(self.bootstrap.bse if name == "bse" else None)

    def interval_end(self, alpha: float, end: int) -> np.ndarray:
        if self.bootstrap is not None:
            ends = self.bootstrap.conf_int(alpha, "percentile").iloc[:-1]  # the last row is GoF
        else:
            ends = self._read("conf_int", alpha)
        if isinstance(ends, pd.DataFrame):
            return self._in_order(ends.iloc[:, end])
        return self._in_order(None if ends is None else np.asarray(ends)[:, end])

    def significant(self, alpha: float) -> np.ndarray:
        """Return 1 where a coefficient differs from zero, 0 where not, and NaN without a test."""
        if self.bootstrap is None:
            pvalues = self.by_term("pvalues")
            return np.where(np.isnan(pvalues), np.nan, pvalues < alpha)
        lower, upper = self.interval_end(alpha, 0), self.interval_end(alpha, 1)
        return np.where(np.isnan(lower), np.nan, (lower > 0) | (upper < 0))

    def statistic(self, source: _Statistic) -> Any:
        """Return a number, a text or None."""
        if callable(source):
            value = source(self.result)
        elif source == "response":
            value = self._of_model("endog_names")
        elif source == "nobs" and not hasattr(self.result, "nobs"):
            value = self._of_model("nobs")  # statsmodels' regularized fits leave it there
        elif source == "cov_type" and self.bootstrap is not None:
            value = f"{self.bootstrap.method} bootstrap"
        else:
            value = self._read(source)
        if source == "k" and isinstance(value, pd.Series):
            return _BY_COMPONENT
        if source == "estimator" and value is not None:
            return repr(value)
        if not (value is None or np.isscalar(value)):
            raise RidgeError(
                f"The statistic {getattr(source, '__name__', source)!r} of {self.label!r} is a "
                f"{type(value).__name__}, and a cell holds one number or text. Pass a function "
                "that gives one, as in stats={'Largest VIF': lambda fit: fit.vif.max()}."
            )
        return None if pd.isna(value) else value

    def offers(self, name: str) -> bool:
        return name in _STATISTIC_LABELS or name in dir(self.result)

    def errors(self) -> str | None:
        """Name the way that its standard errors were found."""
        boot = self.bootstrap
        if boot is None:
            return self._read("cov_type")
        failed = f", of which {boot.failed:,} failed" if boot.failed else ""
        return f"{boot.method} bootstrap ({boot.reps:,} replicates{failed})"

    def shrinks(self) -> bool:
        """Say whether it is one of our fits, and not plain least squares."""
        k = self._read("k")
        return hasattr(self.result, "_mse_scale") and (k is None or bool(np.any(k != 0)))

    def row_labels(self) -> pd.Index | None:
        if hasattr(self.result, "_row_labels"):
            return self.result._row_labels
        return getattr(self._of_model("data"), "row_labels", None)

    def gap_notes(self) -> list[str]:
        return [
            f"{self.label} has no {', '.join(dict.fromkeys(names))}. {reason}".strip()
            for reason, names in self._gaps.items()
        ]


def _read_all(results: Any) -> list[_Fit]:
    if isinstance(results, Mapping):
        given = [(str(label), result) for label, result in results.items()]
    else:
        many = isinstance(results, Iterable) and not isinstance(results, str | pd.DataFrame)
        given = [(f"({j})", result) for j, result in enumerate(results if many else [results], 1)]
    fits = []
    for label, result in given:
        parts = result._comparable() if hasattr(result, "_comparable") else {"": result}
        fits += [
            _Fit(f"{label} {end.strip()}" if end else label, fit) for end, fit in parts.items()
        ]
    if not fits:
        raise RidgeError("There is nothing to compare. Give a dict or a list of fits.")
    if clashes := repeated(fit.label for fit in fits):
        raise RidgeError(f"Two columns would be headed {listing(clashes)}. Change one's key.")
    return fits


def _gather(
    fits: Sequence[_Fit], terms: pd.Index, read: Callable[..., np.ndarray], *arguments: Any
) -> pd.DataFrame:
    """Return one quantity, terms by models."""
    columns = {
        fit.label: pd.Series(read(fit, *arguments), fit.terms).reindex(terms) for fit in fits
    }
    return pd.DataFrame(columns)


def _below(
    fits: Sequence[_Fit], terms: pd.Index, below: str | None, alpha: float
) -> dict[str, pd.DataFrame]:
    if below is None:
        return {}
    if below == "ci":
        ends = enumerate(("lower", "upper"))
        return {name: _gather(fits, terms, _Fit.interval_end, alpha, end) for end, name in ends}
    attribute, name, _ = _BELOW[below]
    return {name: _gather(fits, terms, _Fit.by_term, attribute)}


def _star_levels(stars: Any) -> list[float]:
    if stars is None or isinstance(stars, bool | np.bool_):
        return list(_STAR_LEVELS) if stars else []
    levels = list(stars) if isinstance(stars, Iterable) else [stars]
    if not all(isinstance(level, numbers.Real) and 0 < float(level) < 1 for level in levels):
        raise RidgeError(
            f"stars must be True, False or levels between 0 and 1, as [0.05, 0.01]; got {stars!r}."
        )
    return sorted(set(map(float, levels)), reverse=True)


def _statistics(
    fits: list[_Fit], stats: Names | Mapping[str, _Statistic] | None
) -> dict[str, list[Any]]:
    if stats is None:
        # A fit of bare arrays calls any response "y", which is no sign of a different one.
        named = [fit for fit in fits if fit.row_labels() is not None]
        responses = {fit.statistic("response") for fit in named} - {None}
        names = ["response"] * (len(responses) > 1) + list(_DEFAULT_STATISTICS)
        rows = _statistics(fits, names)
        return {name: row for name, row in rows.items() if any(v is not None for v in row)}
    if not isinstance(stats, Mapping):
        listed: list[Any] = list(stats) if pd.api.types.is_list_like(stats) else [stats]
        if not all(isinstance(name, str) for name in listed):
            raise RidgeError(
                "stats must list names, as ['nobs', 'gcv'] or [] for none, or be a dict from "
                f"labels to names or functions; got {stats!r}."
            )
        stats = {name: name for name in listed}
    for source in stats.values():
        known = isinstance(source, str) and any(fit.offers(source) for fit in fits)
        if not (known or callable(source)):
            raise RidgeError(
                f"Unknown statistic {source!r}.{suggestion(source, _STATISTIC_LABELS)} Choose from "
                f"{listing(_STATISTIC_LABELS, 20)} or another attribute of a fit, or pass a dict "
                "from labels to functions of a fit."
            )
    return {name: [fit.statistic(source) for fit in fits] for name, source in stats.items()}


def _is_text(row: list[Any]) -> bool:
    return any(isinstance(value, str) and value != _BY_COMPONENT for value in row)


def _percent(alpha: float) -> str:
    return f"{100 * (1 - alpha):.10g}%"


def _grouped(fits: Iterable[_Fit], describe: Callable[[_Fit], Any]) -> dict[Any, str]:
    """Return the fits' labels, joined, under each distinct description."""
    groups: dict[Any, list[str]] = {}
    for fit in fits:
        if (key := describe(fit)) is not None:
            groups.setdefault(key, []).append(fit.label)
    return {key: ", ".join(labels) for key, labels in groups.items()}


def _inference_notes(
    fits: list[_Fit], below: str | None, alpha: float, levels: list[float]
) -> list[str]:
    if below is None and not levels:
        return []
    notes = []
    resampled = any(fit.bootstrap is not None for fit in fits)
    if below == "ci":
        kind = "; a bootstrap's are percentile intervals" if resampled else ""
        notes.append(f"{_percent(alpha)} confidence intervals in brackets{kind}.")
    elif below is not None:
        gap = "; a bootstrap has none" if resampled and below == "p" else ""
        notes.append(f"{_BELOW[below][2]} in parentheses{gap}.")
    kinds = _grouped(fits, _Fit.errors)
    if set(kinds) - {"nonrobust"}:
        notes.append("Covariance: " + "; ".join(f"{k} for {v}" for k, v in kinds.items()) + ".")
    if levels:
        key = ", ".join(f"{'*' * n} p < {level:g}" for n, level in enumerate(levels, 1))
        rule = "; for a bootstrap, the percentile interval at that level leaves out zero"
        notes.append(f"{key}{rule if resampled else ''}.")
    if any(fit.shrinks() for fit in fits):
        notes.append("Ridge tests and intervals ignore shrinkage bias.")
    return notes


def _scale_notes(fits: list[_Fit]) -> list[str]:
    with_mse = (fit for fit in fits if fit.statistic("mse") is not None)
    scales = _grouped(with_mse, lambda fit: getattr(fit.result, "_mse_scale", None))
    if len(scales) < 2:
        return []
    each = "; ".join(f"{labels}: {scale}" for scale, labels in scales.items())
    return [f"The MSEs are on different scales and cannot be compared across them. {each}."]


def _check_rows(fits: list[_Fit]) -> list[str]:
    """Warn if the fits used different rows, and return a note that says so."""
    counts = _grouped(fits, lambda fit: fit.statistic("nobs"))
    labelled = [(fit.label, rows) for fit in fits if (rows := fit.row_labels()) is not None]
    others = [label for label, rows in labelled[1:] if not _same_rows(labelled[0][1], rows)]
    if len(counts) > 1:
        detail = "; ".join(f"{count:,.0f} for {labels}" for count, labels in counts.items())
    elif others:
        detail = f"those of {', '.join(others)} are not those of {labelled[0][0]}"
    else:
        return []
    note = f"The fits used different rows: {detail}."
    warn(f"{note} To compare like with like, fit them on one sample, as from data.dropna().")
    return [note]


def _same_rows(first: pd.Index, second: pd.Index) -> bool:
    """Say whether two indexes hold the same labels as often, in any order."""
    if first.equals(second):
        return True
    codes, _ = first.to_flat_index().append(second.to_flat_index()).factorize()
    return np.array_equal(np.sort(codes[: len(first)]), np.sort(codes[len(first) :]))
