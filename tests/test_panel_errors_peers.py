"""Least squares on a panel, against pyfixest, clubSandwich, plm and statsmodels.

The stored numbers come from references/panel_errors.py and panel_errors.R.
"""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from support import REFERENCES, reference

import ridgemodels as rm

WHOLE = pd.read_csv(REFERENCES / "panel_errors.csv")
SAMPLES = {"whole": WHOLE, "split": WHOLE[(WHOLE.state < 3) == (WHOLE.year < 2006)]}
NO_SINGLETON = WHOLE.query("firm != 29")
FROM_R = reference("panel_errors")


def formula(effects):
    return f"y ~ x + z | {effects}" if effects else "y ~ x + z"


def case_id(case):
    return "-".join(str(value) for value in case.values() if isinstance(value, str | int))


def spare_rows(data, effects):
    """n less the rank of the slopes and the dummies; a singleton adds 1 to each."""
    keys = [data.groupby(term.split("^")).ngroup() for term in effects.split(" + ")]
    dummies = np.hstack([pd.get_dummies(key).to_numpy(float) for key in keys])
    return len(data) - 2 - np.linalg.matrix_rank(dummies)


@pytest.mark.parametrize("case", reference("pyfixest")["cases"], ids=case_id)
def test_pyfixest(case):
    data = SAMPLES[case["sample"]]
    model = rm.ridge(formula(case["effects"]), data, weights=case["weights"])
    plain, df = model.fit(k=0), spare_rows(data, case["effects"])
    assert (plain.nobs, plain.df_resid) == (case["nobs"], df)
    assert_allclose(plain.params, case["coef"], rtol=1e-8)
    # pyfixest takes the levels to be connected, and so counts too many where they are not.
    connected = "+" not in case["effects"] or (
        case["sample"] == "whole" and "^" not in case["effects"]
    )
    assert (df == case["df"]) == connected
    for name, res in {"iid": plain, "hetero": model.fit(k=0, cov_type="HC1")}.items():
        assert_allclose(res.bse * np.sqrt(df / case["df"]), case["se"][name], rtol=1e-8)
    for name in case["se"].keys() - {"iid", "hetero"}:
        res = model.fit(k=0, cluster=name.split(" + "))
        assert_allclose(res.bse, case["se"][name], rtol=1e-8, err_msg=name)
        assert_allclose(res.pvalues, case["p"][name], rtol=1e-6, atol=1e-14, err_msg=name)


@pytest.mark.parametrize("case", FROM_R["CR3"], ids=case_id)
def test_cr3_is_clubsandwichs(case):
    model = rm.ridge(formula(case["effects"]), NO_SINGLETON, weights=case.get("weights"))
    res = model.fit(k=0, cov_type="CR3", cov_kwds={"groups": case["cluster"]})
    assert_allclose(res.bse[["x", "z"]], case["se"], rtol=1e-9)


@pytest.mark.parametrize("case", FROM_R["DK"], ids=case_id)
def test_driscoll_kraay_is_plms(case):
    model = rm.ridge(formula(case["effects"]), NO_SINGLETON, unit="firm", time="year")
    res = model.fit(k=0, cov_type="DK", cov_kwds={"maxlags": case.get("maxlags")})
    assert_allclose(res.bse[["x", "z"]], case["se"], rtol=1e-9)


@pytest.mark.parametrize("correct", [False, True])
@pytest.mark.parametrize("effects", ["", "firm", "year"])
def test_statsmodels_on_a_regular_panel(effects, correct):
    data = rm.datasets.load("grunfeld").rename(
        columns={"invest": "y", "value": "x", "capital": "z"}
    )
    ols = smf.ols("y ~ x + z" + (f" + C({effects})" if effects else ""), data)
    shuffled = data.sample(frac=1, random_state=0)
    model = rm.ridge(formula(effects), shuffled, unit="firm", time="year")
    peers = {
        "HAC": ("hac-panel", "hac", {"groups": pd.factorize(data.firm)[0]}),
        "DK": ("hac-groupsum", "cluster", {"time": pd.factorize(data.year)[0]}),
    }
    for cov_type, (name, correction, keys) in peers.items():
        keywords = {"maxlags": 3, "use_correction": correct and correction, **keys}
        expected = ols.fit(cov_type=name, cov_kwds=keywords).cov_params()
        res = model.fit(k=0, cov_type=cov_type, cov_kwds={"maxlags": 3, "use_correction": correct})
        slopes = (["x", "z"],) * 2
        assert_allclose(res.cov_params().loc[slopes], expected.loc[slopes], rtol=1e-8)
