"""The 36 functions of R's lrmest 3.0, number for number.

Nothing is centred or scaled, and an intercept is shrunk like any other coefficient. X needs full
column rank and more rows than columns. In the formulas ``S = X'X``, b and s² are those of least
squares, ``T = (S + kI)⁻¹S`` and ``F = (S + I)⁻¹(S + dI)``. For restrictions ``r = Rβ + δ + v``
with ``Cov(v) = Ω``, ``C = RS⁻¹R'``, ``K = S⁻¹R'C⁻¹`` and ``L = S⁻¹R'(C + Ω/s²)⁻¹``.

One k and one d give an `LrmestResults`; as in R, a list of one value counts as that value.
Several give a DataFrame of the MSE alone. Where lrmest departs from the literature these functions
return its number, and the call gives one `RidgeWarning` that says how.

Examples
--------
>>> import ridgemodels as rm
>>> round(rm.compat.lrmest.rid("y ~ .", rm.datasets.load("cement"), k=0.012).mse, 3)
3248.037
"""

from typing import Any

import pandas as pd
from numpy.typing import ArrayLike

from ridgemodels.compat.lrmest._calls import run as _run
from ridgemodels.compat.lrmest._collinearity import checkm
from ridgemodels.compat.lrmest._docs import documented as _documented
from ridgemodels.compat.lrmest._optimum import optimum
from ridgemodels.compat.lrmest._results import Collinearity, LrmestResults, LrmestTable, Optima

__all__ = [
    "Collinearity",
    "LrmestResults",
    "LrmestTable",
    "Optima",
    "alte1",
    "alte2",
    "alte3",
    "aul",
    "aur",
    "checkm",
    "liu",
    "lte1",
    "lte2",
    "lte3",
    "mixe",
    "ogalt1",
    "ogalt2",
    "ogalt3",
    "ogaul",
    "ogaur",
    "ogliu",
    "oglt1",
    "oglt2",
    "oglt3",
    "ogmix",
    "ogols",
    "ogre",
    "ogrliu",
    "ogrls",
    "ogrrre",
    "ogsrliu",
    "ogsrre",
    "ols",
    "optimum",
    "rid",
    "rliu",
    "rls",
    "rrre",
    "srliu",
    "srre",
]


@_documented
def ols(formula: str, data: Any) -> LrmestResults:
    """Least squares: ``b = S⁻¹X'y``. Warns if the mean of `checkm`'s VIFs exceeds 10."""
    return _run("ols", formula, data)


@_documented
def rid(formula: str, data: Any, *, k: ArrayLike) -> LrmestResults | pd.DataFrame:
    """Ridge: ``Tb``."""
    return _run("rid", formula, data, k=k)


@_documented
def liu(formula: str, data: Any, *, d: ArrayLike) -> LrmestResults | pd.DataFrame:
    """Liu's estimator: ``Fb``."""
    return _run("liu", formula, data, d=d)


@_documented
def aur(formula: str, data: Any, *, k: ArrayLike) -> LrmestResults | pd.DataFrame:
    """Almost unbiased ridge: ``(I − k²(S + kI)⁻²) b``."""
    return _run("aur", formula, data, k=k)


@_documented
def aul(formula: str, data: Any, *, d: ArrayLike) -> LrmestResults | pd.DataFrame:
    """Almost unbiased Liu: ``(I − (1 − d)²(S + I)⁻²) b``."""
    return _run("aul", formula, data, d=d)


@_documented
def lte1(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, press: bool = False
) -> LrmestResults | pd.DataFrame:
    """Liu-type estimator 1: ``(S + kI)⁻¹(S − dI) b``.

    As in R, one k with several d gives the fit at the first d.
    """
    return _run("lte1", formula, data, k=k, d=d, press=press)


@_documented
def lte2(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, press: bool = False
) -> LrmestResults | pd.DataFrame:
    """Liu-type estimator 2: ``(S + kI)⁻¹(S − dT) b``.

    As in R, one k with several d gives the fit at the first d.
    """
    return _run("lte2", formula, data, k=k, d=d, press=press)


@_documented
def lte3(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, press: bool = False
) -> LrmestResults | pd.DataFrame:
    """Liu-type estimator 3: ``(S + I)⁻¹(S + dT) b``.

    As in R, one k with several d gives the fit at the first d.
    """
    return _run("lte3", formula, data, k=k, d=d, press=press)


@_documented
def alte1(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, aa: ArrayLike, press: bool = False
) -> LrmestResults | pd.DataFrame:
    """Adjusted Liu-type estimator 1: ``DAb``, with ``A = (S + kI)⁻¹(S − dI)``.

    lrmest takes its bias to be ``D(A − I)b``.
    """
    return _run("alte1", formula, data, k=k, d=d, aa=aa, press=press)


@_documented
def alte2(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, aa: ArrayLike, press: bool = False
) -> LrmestResults | pd.DataFrame:
    """Adjusted Liu-type estimator 2: ``DAb``, with ``A = (S + kI)⁻¹(S − dT)``.

    lrmest takes its bias to be ``D(A − I)b``.
    """
    return _run("alte2", formula, data, k=k, d=d, aa=aa, press=press)


@_documented
def alte3(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, aa: ArrayLike, press: bool = False
) -> LrmestResults | pd.DataFrame:
    """Adjusted Liu-type estimator 3: ``DAb``, with ``A = (S + I)⁻¹(S + dT)``.

    lrmest takes its bias to be ``D(A − I)b``. The PRESS of a single fit ignores D.
    """
    return _run("alte3", formula, data, k=k, d=d, aa=aa, press=press)


@_documented
def rls(formula: str, data: Any, *, r: ArrayLike, R: ArrayLike, delt: ArrayLike) -> LrmestResults:
    """Restricted least squares: ``b_r = b + K(r − Rb)``."""
    return _run("rls", formula, data, r=r, R=R, delt=delt)


@_documented
def rliu(
    formula: str, data: Any, *, r: ArrayLike, R: ArrayLike, delt: ArrayLike, d: ArrayLike
) -> LrmestResults | pd.DataFrame:
    """Restricted Liu: ``F b_r``. lrmest takes its bias to be ``(F − I)b + FR'C⁻¹δ``."""
    return _run("rliu", formula, data, r=r, R=R, delt=delt, d=d)


@_documented
def rrre(
    formula: str,
    data: Any,
    *,
    r: ArrayLike,
    R: ArrayLike,
    dpn: ArrayLike | None = None,
    delt: ArrayLike,
    k: ArrayLike,
) -> LrmestResults | pd.DataFrame:
    """lrmest's restricted ridge: ``(I + kS)⁻¹ b_r``, which is not Sarkar's ``T b_r``.

    Its covariance and bias are not those of either. `dpn` is accepted and unused, as in R.
    """
    return _run("rrre", formula, data, r=r, R=R, delt=delt, k=k)


@_documented
def mixe(
    formula: str, data: Any, *, r: ArrayLike, R: ArrayLike, dpn: ArrayLike, delt: ArrayLike
) -> LrmestResults:
    """Theil and Goldberger's mixed estimator: ``b_m = b + L(r − Rb)``."""
    return _run("mixe", formula, data, r=r, R=R, dpn=dpn, delt=delt)


@_documented
def srliu(
    formula: str,
    data: Any,
    *,
    r: ArrayLike,
    R: ArrayLike,
    dpn: ArrayLike,
    delt: ArrayLike,
    d: ArrayLike,
) -> LrmestResults | pd.DataFrame:
    """Stochastic restricted Liu: ``F b_m``."""
    return _run("srliu", formula, data, r=r, R=R, dpn=dpn, delt=delt, d=d)


@_documented
def srre(
    formula: str,
    data: Any,
    *,
    r: ArrayLike,
    R: ArrayLike,
    dpn: ArrayLike,
    delt: ArrayLike,
    k: ArrayLike,
) -> LrmestResults | pd.DataFrame:
    """Stochastic restricted ridge: ``T b_m``. lrmest leaves δ out of its bias."""
    return _run("srre", formula, data, r=r, R=R, dpn=dpn, delt=delt, k=k)


@_documented
def ogols(formula: str, data: Any) -> LrmestResults:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `ols`."""
    return _run("ogols", formula, data)


@_documented
def ogre(formula: str, data: Any, *, k: ArrayLike) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `rid`."""
    return _run("ogre", formula, data, k=k)


@_documented
def ogliu(formula: str, data: Any, *, d: ArrayLike) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `liu`."""
    return _run("ogliu", formula, data, d=d)


@_documented
def ogaur(formula: str, data: Any, *, k: ArrayLike) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `aur`."""
    return _run("ogaur", formula, data, k=k)


@_documented
def ogaul(formula: str, data: Any, *, d: ArrayLike) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `aul`."""
    return _run("ogaul", formula, data, d=d)


@_documented
def oglt1(formula: str, data: Any, *, k: ArrayLike, d: ArrayLike) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `lte1`.

    As in R, one k with several d gives the fit at the first d.
    """
    return _run("oglt1", formula, data, k=k, d=d)


@_documented
def oglt2(formula: str, data: Any, *, k: ArrayLike, d: ArrayLike) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `lte2`. Its Estimate column shows g.

    As in R, one k with several d gives the fit at the first d.
    """
    return _run("oglt2", formula, data, k=k, d=d)


@_documented
def oglt3(formula: str, data: Any, *, k: ArrayLike, d: ArrayLike) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `lte3`.

    As in R, one k with several d gives the fit at the first d.
    """
    return _run("oglt3", formula, data, k=k, d=d)


@_documented
def ogalt1(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, aa: ArrayLike
) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `alte1`."""
    return _run("ogalt1", formula, data, k=k, d=d, aa=aa)


@_documented
def ogalt2(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, aa: ArrayLike
) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `alte2`."""
    return _run("ogalt2", formula, data, k=k, d=d, aa=aa)


@_documented
def ogalt3(
    formula: str, data: Any, *, k: ArrayLike, d: ArrayLike, aa: ArrayLike
) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `alte3`."""
    return _run("ogalt3", formula, data, k=k, d=d, aa=aa)


@_documented
def ogrls(formula: str, data: Any, *, r: ArrayLike, R: ArrayLike, delt: ArrayLike) -> LrmestResults:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `rls`."""
    return _run("ogrls", formula, data, r=r, R=R, delt=delt)


@_documented
def ogrliu(
    formula: str, data: Any, *, r: ArrayLike, R: ArrayLike, delt: ArrayLike, d: ArrayLike
) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `rliu`."""
    return _run("ogrliu", formula, data, r=r, R=R, delt=delt, d=d)


@_documented
def ogrrre(
    formula: str,
    data: Any,
    *,
    r: ArrayLike,
    R: ArrayLike,
    dpn: ArrayLike | None = None,
    delt: ArrayLike,
    k: ArrayLike,
) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `rrre`."""
    return _run("ogrrre", formula, data, r=r, R=R, delt=delt, k=k)


@_documented
def ogmix(
    formula: str, data: Any, *, r: ArrayLike, R: ArrayLike, dpn: ArrayLike, delt: ArrayLike
) -> LrmestResults:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `mixe`."""
    return _run("ogmix", formula, data, r=r, R=R, dpn=dpn, delt=delt)


@_documented
def ogsrliu(
    formula: str,
    data: Any,
    *,
    r: ArrayLike,
    R: ArrayLike,
    dpn: ArrayLike,
    delt: ArrayLike,
    d: ArrayLike,
) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `srliu`."""
    return _run("ogsrliu", formula, data, r=r, R=R, dpn=dpn, delt=delt, d=d)


@_documented
def ogsrre(
    formula: str,
    data: Any,
    *,
    r: ArrayLike,
    R: ArrayLike,
    dpn: ArrayLike,
    delt: ArrayLike,
    k: ArrayLike,
) -> LrmestResults | pd.DataFrame:
    """``g g'Sb/(s² + g'Sg)``, where g is the estimate of `srre`. Its t and p come from g."""
    return _run("ogsrre", formula, data, r=r, R=R, dpn=dpn, delt=delt, k=k)
