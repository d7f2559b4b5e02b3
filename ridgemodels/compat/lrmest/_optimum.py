"""`optimum`: every estimator at its best k and d, as lrmest finds them."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ridgemodels._errors import RidgeError
from ridgemodels.compat._inputs import vector
from ridgemodels.compat.lrmest import _algebra
from ridgemodels.compat.lrmest._algebra import Start
from ridgemodels.compat.lrmest._arguments import (
    read_adjustment,
    read_least_squares,
    read_press,
    read_prior,
)
from ridgemodels.compat.lrmest._calls import ABSENT, Call
from ridgemodels.compat.lrmest._departures import warn_once
from ridgemodels.compat.lrmest._docs import documented
from ridgemodels.compat.lrmest._results import Optima

_BY_LABEL = {one.label: one for one in _algebra.ESTIMATORS.values()}
_TYPES = "LTE1 LTE2 LTE3"
_ADJUSTED = "ALTE1 ALTE2 ALTE3"
_MSE_TABLES = {
    "stochastic": "SRRE OGSRRE SRLE MIXE OGMIXE OLSE OGOLSE",
    "restricted": "RLE OGRLE RRRE OGRRRE RLSE OGRLSE OLSE",
    "ridge": "RE OGRE AURE OGAURE OLSE",
    "liu": f"LE OGLE AULE OGAULE {_TYPES} OGLTE1 OGLTE2 OGLTE3 {_ADJUSTED} "
    "OGALTE1 OGALTE2 OGALTE3 OLSE",
}
_PRESS_TABLES = {"press": f"{_TYPES} {_ADJUSTED} OLS"}


@documented
def optimum(
    formula: str,
    data: Any,
    *,
    r: ArrayLike,
    R: ArrayLike,
    dpn: ArrayLike,
    delt: ArrayLike,
    aa1: ArrayLike,
    aa2: ArrayLike,
    aa3: ArrayLike,
    k: ArrayLike,
    d: ArrayLike,
    press: bool = False,
) -> dict[str, pd.DataFrame]:
    """Tabulate the estimators' MSE, or PRESS, over at least two values each of k and d.

    An estimator with both parameters gets its smallest value, except that LTE3 and OGLTE3 are
    taken where LTE1 and OGLTE1 are smallest. One with a single parameter gets its first value.

    Returns
    -------
    dict of DataFrame
        "stochastic", "restricted", "ridge" and "liu"; or with `press`, "press" alone. Each is
        indexed by estimator, with the columns `value`, `k` and `d`.
    """
    ks, ds = vector(k, "k"), vector(d, "d")
    press = read_press(press)
    if min(len(ks), len(ds)) < 2:
        raise RidgeError(
            f"optimum needs at least two values in each of k and d; got {len(ks)} and {len(ds)}. "
            "For one value, call the estimator itself."
        )
    ols = read_least_squares(formula, data, ks)
    terms = ols.design.reported
    prior = read_prior({"r": r, "R": R, "dpn": dpn, "delt": delt}, terms, stochastic=True)
    priors = {None: None, "exact": prior.exact(), "stochastic": prior}
    starts = {kind: Start(ols, one) for kind, one in priors.items()}
    aas = {
        f"alte{i}": read_adjustment(aa, f"aa{i}", terms) for i, aa in enumerate((aa1, aa2, aa3), 1)
    }

    def call(label: str) -> Call:
        one = _BY_LABEL[label.removeprefix("OG")]
        return Call(ols, one, label != one.label, starts[one.restrictions], aas.get(one.name, 1.0))

    def best(label: str) -> tuple[float, float, float]:
        if label == "OLS":
            return call("LTE1").grid(ABSENT, ABSENT, press)[0, 0], np.nan, np.nan
        has = call(label).estimator.parameters
        if has != "kd":
            k, d = ks[0] if has == "k" else np.nan, np.clip(ds[0], 0, 1) if has == "d" else np.nan
            return call(label).estimate(k, d).mse, k, d
        values = guide = call(label).grid(ks, ds, press)
        if label in ("LTE3", "OGLTE3"):
            guide = call(label.replace("3", "1")).grid(ks, ds, press)
        column, row = divmod(int(guide.T.argmin()), len(ds))  # ties: earliest k, then earliest d
        return values[row, column], ks[column], ds[row]

    tables = {}
    for name, labels in (_PRESS_TABLES if press else _MSE_TABLES).items():
        index = pd.Index(labels.split(), name="estimator")
        tables[name] = pd.DataFrame([best(label) for label in index], index, ["value", "k", "d"])
    found = ["LTE3 is reported at the k and d that are best for LTE1"]
    if not press:
        found += [
            "so is OGLTE3 at those of OGLTE1",
            "an estimator with one parameter is reported at its first value, not its best",
            "the MSEs keep each estimator's own departures",
        ]
    warn_once("optimum", found, [])
    return Optima(tables)
