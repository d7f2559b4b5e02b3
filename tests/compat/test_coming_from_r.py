"""The expressions that the docs offer as textbook values give those values."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.linalg import inv
from numpy.testing import assert_allclose
from support import ROOT

import ridgemodels as rm

PAGE = (ROOT / "docs" / "coming-from-r.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def page():
    names = {}
    with pytest.warns(rm.RidgeWarning, match="stopped before converging"):
        exec("".join(re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)), names)
    plt.close("all")
    return names


def _offered(section, names):
    """Evaluate the first expression in the last cell of each row of a section's table."""
    text = PAGE.partition(f"### Where {section} departs")[2].partition("\n## ")[0]
    rows = [line.strip("| ").split(" | ") for line in text.splitlines() if line.startswith("| ")]
    return {
        row[0].replace("`", ""): eval(row[-1].split("`")[1], names)
        for row in rows
        if "`" in row[-1]
    }


def test_lrmests_textbook_values(page):
    x, y = page["cement"].drop(columns="y").to_numpy(float), page["cement"]["y"].to_numpy()
    k, d, rows, r, delta, adjust = (page[name] for name in ("k", "d", "R", "r", "delt", "D"))
    eye, s, omega = np.eye(4), x.T @ x, np.diag(page["dpn"])
    b = inv(s) @ x.T @ y
    s2, c = np.sum((y - x @ b) ** 2) / 9, rows @ inv(s) @ rows.T
    t, f = inv(s + k * eye) @ s, inv(s + eye) @ (s + d * eye)
    gain = inv(s) @ rows.T @ inv(c)
    b_r, v_r = b + gain @ (r - rows @ b), s2 * (inv(s) - gain @ rows @ inv(s))
    weighted = rows.T @ inv(omega)
    v_m = inv(s / s2 + weighted @ rows)
    g = t @ b
    big_g = np.outer(g, g) @ inv(s2 * inv(s) + np.outer(g, g))

    def mse(a, v, offset=0):
        return np.trace(a @ v @ a.T) + np.sum((a @ (b + offset) - b) ** 2)

    def type_3(s, k, d):
        return inv(s + eye) @ (s + d * inv(s + k * eye) @ s)

    def left_out(row, response):
        rest = s - np.outer(row, row)
        return response - row @ adjust @ type_3(rest, k, d) @ inv(rest) @ (x.T @ y - row * response)

    v = s2 * inv(s)
    expected = {
        "rrre and ogrrre, estimate": t @ b_r,
        "rrre, covariance": t @ v_r @ t.T,
        "rrre, bias": mse(t, v_r, gain @ delta),
        "rliu, bias": mse(f, v_r, gain @ delta),
        "srre, bias": mse(t, v_m, v_m @ weighted @ delta),
        "srre, estimate": inv(s + s2 * weighted @ rows + k * eye) @ (x.T @ y + s2 * weighted @ r),
        "alte1 to alte3, bias": mse(adjust @ inv(s + k * eye) @ (s - d * eye), v),
        "alte3, PRESS of one fit": sum(left_out(*pair) ** 2 for pair in zip(x, y, strict=True)),
        "t under restrictions, read as a coefficient's": b_r / np.sqrt(np.diag(v_r)),
        "t under restrictions, read as a restriction's": (
            (rows @ b + delta - r) / np.sqrt(s2 * np.diag(c))
        ),
        "og*, MSE": np.trace(big_g @ v @ big_g.T) + np.sum((big_g @ g - g) ** 2),
        "oglt2, Estimate; ogsrre, t": big_g @ b,
        "checkm without an intercept": np.sqrt(np.linalg.cond(np.corrcoef(x.T))),
        "optimum, one parameter": min(
            mse(inv(s + k * eye) @ s, v) for k in np.linspace(0, 5, 2001)
        ),
        "optimum, LTE3 and OGLTE3": min(
            mse(type_3(s, k, d), v) for k in (0, 0.5, 4) for d in (0, 0.4, 1)
        ),
    }
    offered = _offered("lrmest", page)
    assert offered.keys() == expected.keys()
    for name, value in expected.items():
        assert_allclose(offered[name], value, rtol=1e-6, err_msg=name)


def test_lmridges_textbook_values(page):
    raw, y = page["cement"].drop(columns="y").to_numpy(float), page["cement"]["y"].to_numpy()
    means = raw.mean(axis=0)
    lengths = np.linalg.norm(raw - means, axis=0)
    x = (raw - means) / lengths
    solve = inv(x.T @ x + 0.1 * np.eye(4)) @ x.T
    fitted, level = y.mean() + x @ solve @ y, 1 / 13 - means / lengths @ solve
    rss, edf = np.sum((y - fitted) ** 2), 1 + np.trace(x @ solve)
    s2 = np.linalg.lstsq(x, y - y.mean())[1][0] / 8

    intercept, r2, bic, scale, fits, vif, *_ = _offered("lmridge", page).values()
    assert_allclose(intercept.iloc[:2], [level @ y, np.sqrt(s2 * level @ level)])
    assert_allclose(r2, 1 - rss / (13 * y.var()))
    assert_allclose(bic, 13 * (np.log(2 * np.pi * rss / 13) + 1) + edf * np.log(13))
    assert_allclose(scale, s2)
    assert_allclose(fits, fitted)
    assert_allclose(vif, np.diag(solve @ solve.T))
