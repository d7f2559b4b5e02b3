"""Every call beside an R or Stata phrase runs, in the order of the page."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from support import ROOT


def _run(page):
    """Run the code before and in the tables headed Here; return each row's last value."""
    text, names, values = (ROOT / "docs" / page).read_text("utf-8"), {}, {}
    pattern = r"```python\n(.*?)```|^\| \w+ \| Here \|\n[|-]+\n(.*?)\n\n"
    phrases = text.partition("## The conventions")[0]
    for code, table in re.findall(pattern, phrases, re.DOTALL | re.MULTILINE):
        exec(code, names)
        for row in table.splitlines():
            theirs, ours = row.strip("| ").split(" | ")
            calls = re.findall("`(.*?)`", ours.replace("\\|", "|"))
            assert calls, row
            for call in calls:
                exec(f"_ = {call}", names)
            values[theirs.split("`")[1]] = names["_"]
    plt.close("all")
    return names, values


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
def test_r():
    names, values = _run("coming-from-r.md")
    dummies = smf.ols("invest ~ value + C(firm) + C(year)", names["firms"]).fit(cov_type="HC1")
    ours = values['vcov = "hetero"']
    assert_allclose([ours.params, ours.bse], [dummies.params[["value"]], dummies.bse[["value"]]])
    assert len(values) > 25


def test_stata():
    names, values = _run("coming-from-stata.md")
    robust = smf.ols("invest ~ value + capital", names["data"]).fit(cov_type="HC1", use_t=True)
    assert_allclose(values["vce(robust)"].pvalues, robust.pvalues)
    lags = " + ".join(f"unemp.shift({lag})" for lag in np.arange(1, 5))
    newey = smf.ols(f"infl ~ {lags}", names["macro"]).fit(
        cov_type="HAC", cov_kwds={"maxlags": 4, "use_correction": True}, use_t=True
    )
    assert_allclose(values["newey ..., lag(4)"].pvalues, newey.pvalues)
    assert len(values) > 40
