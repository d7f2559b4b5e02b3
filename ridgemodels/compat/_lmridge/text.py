"""lmridge's outputs, printed as R prints them."""

from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from ridgemodels._saved.saveable import Saveable
from ridgemodels.compat import _r_text as r
from ridgemodels.design.sample import Counts
from ridgemodels.report.cells import visible

TESTS = ["Estimate", "Estimate (Sc)", "StdErr (Sc)", "t-value (Sc)", "Pr(>|t|)"]
AUTHORS = {
    "kCV": "Minimum CV at K",
    "kGCV": "Minimum GCV at K",
    "mHKB": "Thisted (1976):",
    "LW": "LW (lm.ridge)",
    "LW76": "LW (1976)",
    "HKB": "HKB (1975)",
    "DSk": "Dwividi & Srivastava (1978):",
    "KibAM": "Kibria (2003) (AM)",
    "KibGM": "Kibria 2003 (GM):",
    "KibMED": "Kibria 2003 (MED):",
    **{f"KM{number}": f"Muniz et al. 2009 (KM{number}):" for number in range(2, 7)},
    **{f"KMN{number}": f"Mansson et al. 2012 (KMN{number}):" for number in range(8, 13)},
    "KD": "Dorugade et al. 2010:",
    "KAD4": "Dorugade et al. 2014:",
}
# By table: its title, what precedes each K, and the decimals to which R rounds.
_STYLES = {
    "coef": ("", "K=", 5),
    "vif": ("", "k=", 5),
    "infocr": ("", "K=", 5),
    "rstats1": ("Ridge Regression Statistics 1:", "K=", 4),
    "rstats2": ("Ridge Regression Statistics 2:", "K= ", 4),
}
_STARS = {0.001: "***", 0.01: "**", 0.05: "*", 0.1: "."}
_LEGEND = "Signif. codes:  0 ‘***’ 0.001 ‘**’ 0.01 ‘*’ 0.05 ‘.’ 0.1 ‘ ’ 1"


class LmridgeTable(pd.DataFrame):
    """A frame that ``print`` shows as R does. Whatever is derived from it is a plain frame."""

    __module__ = "ridgemodels.compat"

    _metadata: ClassVar[list[str]] = ["_style"]
    _style = "coef"

    def styled(self, style: str) -> Self:
        """Print this as R prints the output of the function of that name."""
        self._style = style
        return self

    def __str__(self) -> str:
        if not r.numeric(self, self.index):
            return repr(self)
        title, prefix, decimals = _STYLES[self._style]
        table = r.frame((prefix + r.number(k, 15) for k in self.index), self, decimals)
        return f"\n{title}\n\n{table}\n" if title else table


class LmridgeChoices(pd.Series):
    """A series under R's keys, which ``print`` shows under R's captions.

    Attributes
    ----------
    CV, GCV : Series
        By K: ``PRESS/n``, and ``RSS/(n − df)²``. They can be read by key too, as in R.
    """

    __module__ = "ridgemodels.compat"

    _metadata: ClassVar[list[str]] = ["_name", "CV", "GCV"]
    CV: pd.Series
    GCV: pd.Series

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, str) and key in ("CV", "GCV") and key in vars(self):
            return getattr(self, key)
        return super().__getitem__(key)

    def __str__(self) -> str:
        if not r.numeric(self):
            return repr(self)
        # R pads these captions by one space.
        labels = (f"{AUTHORS.get(key, key)} " for key in self.index)
        table = r.matrix(labels, [("k values", r.column(self, 5))])
        return f"Ridge k from different Authors\n\n{table}"


def heading(formula: str, ks: list[float], scaling: str, counts: Counts) -> str:
    listed = ", ".join(r.number(k, 15) for k in ks)
    options = f"K = c({listed})" if len(ks) > 1 else f"K = {listed}"
    if scaling != "sc":
        options += f', scaling = "{scaling}"'
    call = f"lmridge.default(formula = {visible(formula)}, data = data, {options})"
    return "\n".join(["Call:", call, *r.dropped(counts)])


@dataclass(frozen=True, repr=False, eq=False)
class LmridgeSummary(Saveable):
    """What R's ``summary`` shows of an lmridge fit.

    As in R, p-values are rounded to four decimals before they are printed, so ``<2e-16`` there
    means only "below 0.00005". `coefficients` has them in full.

    Attributes
    ----------
    heading : str
        The call, and a count of any rows dropped for missing values.
    coefficients : list of DataFrame
        One per K: `Estimate`, `Estimate (Sc)`, `StdErr (Sc)`, `t-value (Sc)`, `Pr(>|t|)`.
    stats : DataFrame
        A row per K: `R2`, `adj-R2`, `DF ridge`, `F`, `AIC`, `BIC`, `MSE`, `REDF`, and
        `f_pvalue`, the tail of F on `DF ridge` and `REDF` degrees of freedom.
    """

    __module__ = "ridgemodels.compat"

    heading: str
    coefficients: list[pd.DataFrame]
    stats: pd.DataFrame

    def as_text(self) -> str:
        """Return the summary as plain text, which is what ``print`` shows."""
        mse = self.stats["MSE"]
        least = (
            f"Ridge minimum MSE= {r.number(mse.min())} at K= {r.number(mse.index[mse.argmin()])} "
        )
        lines = ["", self.heading, ""]
        for table, (k, row) in zip(self.coefficients, self.stats.iterrows(), strict=True):
            shown = row[["R2", "adj-R2", "DF ridge", "F", "AIC", "BIC"]]
            texts = r.column([*shown.iloc[:2].round(4), *shown.iloc[2:]], 5)
            degrees = f"{r.number(round(row['DF ridge'], 5))} , {r.number(row['REDF'])}"
            lines += [
                f"\nCoefficients: for Ridge parameter K= {r.number(k)} ",
                *_coefficient_lines(table),
                "\nRidge Summary",
                r.named(shown.index, texts),
                least,
                f"P-value for F-test ( {degrees} ) = {r.number(row['f_pvalue'])} ",
                "-" * 67 + "\n",
            ]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return self.as_text()


def _coefficient_lines(table: pd.DataFrame) -> list[str]:
    columns = {name: [f"{value:.4f}" for value in table[name]] for name in TESTS}
    common = max(len(text) for name in TESTS[:3] for text in columns[name])
    columns |= {name: [text.rjust(common) for text in columns[name]] for name in TESTS[:3]}
    pvalues = np.round(table[TESTS[-1]].to_numpy(), 4)
    columns[TESTS[-1]] = ["<2e-16" if p == 0 else f"{p:.4f}" for p in pvalues]
    stars = [next((mark for level, mark in _STARS.items() if p <= level), "") for p in pvalues]
    if not any(stars):
        return [r.matrix(table.index, columns.items())]
    width = max(map(len, stars))
    columns[""] = [mark.ljust(width) for mark in stars]
    return [r.matrix(table.index, columns.items()), "---", _LEGEND]
