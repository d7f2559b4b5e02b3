"""A saved comparison holds the numbers of statsmodels' fits, and not the fits."""

import pickle
import subprocess
import sys

import numpy as np
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm
from ridgemodels.report import plots

DATA = collinear(40, 2).assign(g=np.arange(40) % 5)
FITS = {
    "t": lambda: smf.ols("y ~ x1", DATA).fit(),
    "normal": lambda: smf.ols("y ~ x1", DATA).fit(cov_type="HC1"),
    "clusters' t": lambda: smf.ols("y ~ x1", DATA).fit(
        cov_type="cluster", cov_kwds={"groups": DATA["g"]}, use_t=True
    ),
    "glm": lambda: smf.glm("y ~ x1", DATA).fit(),
    "rlm": lambda: smf.rlm("y ~ x1", DATA).fit(),
}


@pytest.mark.parametrize("kind", FITS)
def test_tests_and_intervals_at_another_level_are_statsmodels(kind, monkeypatch):
    fit = FITS[kind]()
    table = rm.compare([fit], rename={"x1": "One"}, order=["Intercept"])
    restored = pickle.loads(pickle.dumps(table))
    assert str(restored) == str(table)
    assert restored.significance(0.3).iloc[:, 0].tolist() == (fit.pvalues < 0.3).tolist()
    monkeypatch.setattr(plots, "intervals", lambda _, *ends, **__: np.column_stack(ends))
    assert_allclose(restored.plot(0.3), fit.conf_int(0.3))


def test_it_opens_at_a_scripts_top_level_without_the_formulas_function():
    def half(x):
        return x / 2

    fit = smf.ols("y ~ half(x1)", DATA).fit()
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).params.iloc[1, 0])"
    saved = pickle.dumps(rm.compare([fit]))
    done = subprocess.run(
        [sys.executable, "-c", script], input=saved, capture_output=True, check=True
    )
    assert float(done.stdout) == fit.params.iloc[1]
