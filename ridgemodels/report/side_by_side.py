"""The layout of a regression table: a column per model, coefficients above statistics."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from ridgemodels.report.cells import Precision, Value, visible
from ridgemodels.report.layout import Column, Layout

Medium = Literal["page", "excel", "csv"]
_Cell = tuple[str, Value]
_EMPTY: _Cell = ("", None)


@dataclass(frozen=True)
class SideBySide:
    """The numbers of a regression table. Every frame is terms by models, with NaN for a gap."""

    estimates: pd.DataFrame
    stars: pd.DataFrame | None  # how many each estimate has
    below: Mapping[str, pd.DataFrame]  # by name: none, one, or the two ends of an interval
    statistics: Mapping[str, Sequence[Any]]  # by name, a number, a text or None per model
    digits: int
    decimals: int | None = None

    @property
    def _precision(self) -> Precision:
        return Precision(self.digits, self.decimals)

    def layout(self, medium: Medium) -> Layout:
        """Lay the table out. For Excel and CSV, a second column names each row's numbers."""
        models = [self._model_rows(j, medium) for j in range(self.estimates.shape[1])]
        kinds = list(models[0])
        terms = [
            visible(term) if kind == "coef" or medium == "csv" else ""
            for term in self.estimates.index
            for kind in kinds
        ]
        names = terms + [visible(name) for name in self.statistics]
        columns = [Column("term" if medium == "csv" else "", names, names, "left")]
        if medium != "page":
            rows = kinds * len(self.estimates) + [""] * len(self.statistics)
            columns.append(Column("statistic" if medium == "csv" else "", rows, rows, "left"))
        stubs = len(columns)
        for j, (name, model) in enumerate(zip(self.estimates.columns, models, strict=True)):
            cells = [item for term in zip(*model.values(), strict=True) for item in term]
            cells += [self._precision.cell(row[j]) for row in self.statistics.values()]
            texts, values = [text for text, _ in cells], [value for _, value in cells]
            columns.append(Column(visible(name), texts, values, "center"))
        return Layout(columns, stubs, rules=[len(terms)] if terms and self.statistics else [])

    def _model_rows(self, j: int, medium: Medium) -> dict[str, list[_Cell]]:
        """Return one model's cells for each kind of row, a cell per term."""
        rows = {"coef": list(self._cells("coef", self.estimates, j))}
        under = {name: self._cells(name, frame, j) for name, frame in self.below.items()}
        if len(under) == 2 and medium == "page":
            ends = zip(*under.values(), strict=True)
            rows["interval"] = [(f"[{a}, {b}]", None) if a else _EMPTY for (a, _), (b, _) in ends]
        else:
            style = "({})" if len(under) == 1 else "{}"
            for name, cells in under.items():
                rows[name] = [(text and style.format(text), value) for text, value in cells]
        if self.stars is not None:
            stars = ["*" * count for count in self.stars.iloc[:, j]]
            if medium == "csv":
                rows["stars"] = [(text, text) for text in stars]
            else:
                marked = zip(rows["coef"], stars, strict=True)
                rows["coef"] = [(text and text + mark, value) for (text, value), mark in marked]
        return rows

    def _cells(self, name: str, frame: pd.DataFrame, j: int) -> Iterator[_Cell]:
        values = frame.iloc[:, j].to_numpy(dtype=float)
        texts = (self._precision.pvalues if name == "p" else self._precision.numbers)(values)
        for text, value, missing in zip(texts, values.tolist(), np.isnan(values), strict=True):
            yield _EMPTY if missing else (text, value)
