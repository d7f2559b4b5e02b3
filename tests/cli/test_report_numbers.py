"""The numbers in the report's prose, against brute force."""

import contextlib
import io
import re
from html import unescape

import brute
import numpy as np
import pytest
from support import collinear

import ridgemodels as rm
from ridgemodels.cli import main

K = 0.004
DATA = collinear(40, 4, seed=2, noise=3).assign(x4=lambda d: d.x4 / 20 + d.x1)
X, Y = brute.split(DATA)
NUMBER = re.compile(r"(?<![\w.])(\d[\d,]*(?:\.(\d+))?)(e[-+]\d+)?(%?)")


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    file = tmp_path_factory.mktemp("report") / "data.csv"
    DATA.to_csv(file, index=False)
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(["report", str(file), "y~.", "--k", str(K), "--bootstrap", "0"]) == 0
    return out.getvalue()


def assert_said(page, section, *values):
    """Each value is in the section's prose, outside its tables, to the digits shown."""
    html = re.search(rf'<section id="{section}".*?</section>', page, re.DOTALL)[0]
    html = re.sub(r"<table.*?</table>", "", html, flags=re.DOTALL)
    prose = unescape(re.sub(r"<[^>]*>", " ", html))
    shown = []
    for digits, decimals, power, percent in NUMBER.findall(prose):
        unit = float(f"1{power}") / (100 if percent else 1)
        shown.append((float(digits.replace(",", "")) * unit, 0.5 * unit / 10 ** len(decimals)))
    for value in values:
        # The cap keeps a small whole number from standing for its neighbours.
        near = [abs(number - value) <= min(rounding, 0.05 * value) for number, rounding in shown]
        assert any(near), f"{value} is not in: {prose}"


def vifs(k):
    fit = brute.ridge(X, Y, k)
    return np.diag(fit.unit_cov)[1:] * fit.s**2


def test_collinearity(page):
    vif, eigenvalues = vifs(0), brute.canonical(DATA).lam
    condition = np.sqrt(eigenvalues[0] / eigenvalues[-1])
    assert_said(page, "collinearity", vif.max(), np.sqrt(vif.max()), np.sum(vif > 10), condition)


def test_the_k_that_calms_the_trace(page):
    grid = rm.ridge("y ~ .", DATA).trace().k
    assert_said(page, "trace", next(k for k in grid if vifs(k).max() < 10))


def test_the_spread_of_the_rules(page):
    ks = rm.ridge("y ~ .", DATA).k_table()["k"].to_numpy()
    assert_said(page, "rules", *np.quantile(ks[np.isfinite(ks)], [0, 0.5, 1]))


@pytest.mark.parametrize("section", ["brief", "fit"])
def test_what_shrinking_changed(page, section):
    ols, fit = brute.ridge(X, Y, 0), brute.ridge(X, Y, K)
    before, after = (ols.sigma2 * vifs(k).sum() for k in (0, K))
    bias = np.sum(((fit.params - ols.params)[1:] * fit.s) ** 2)
    assert_said(page, section, ols.gof, fit.gof, after / before, (after + bias) / before)


def test_the_penalty(page):
    assert_said(page, "brief", K, np.trace(brute.ridge(X, Y, K).hat))
