"""Printed output equals R's, character for character but for R's own rounding error."""

import pickle
import re
from dataclasses import replace
from fractions import Fraction
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import REFERENCES, reference

import ridgemodels as rm
from ridgemodels.compat import _r_text, lrmest

pytestmark = pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
CASES = {case["id"]: case for case in reference("lrmest")["cases"]}
_, *_PARTS = re.split(
    r"### case (\S+) of lrmest.json\n", (REFERENCES / "lrmest_printed.txt").read_text("utf-8")
)
PRINTED = dict(zip(_PARTS[::2], _PARTS[1::2], strict=True))
# Here R's rounding error reaches a printed digit, as the tests in exact arithmetic show.
INEXACT = {
    "lte1-intercept-vector",
    "mixe-intercept-two-fit",
    "ogalt2-intercept-vector",
    "ogaul-intercept-vector",
    "ogliu-intercept-vector",
    "oglt1-intercept-fit",
    "oglt1-intercept-vector_small",
    "oglt2-intercept-vector",
    "oglt3-intercept-vector",
    "ogrliu-intercept-two-vector",
    "ogsrliu-intercept-two-vector",
    "optimum-intercept-two-vector_small",
}
CEMENT = rm.datasets.load("cement")


def _run(name):
    case = CASES[name]
    return getattr(lrmest, case["function"])(case["formula"], CEMENT, **case["args"])


@pytest.mark.parametrize("name", PRINTED)
def test_lrmest_prints_as_r_does(name):
    ours, theirs = f"{pickle.loads(pickle.dumps(_run(name)))}\n", PRINTED[name]
    if name not in INEXACT:
        assert ours == theirs
        return
    assert re.sub(r"\d", "0", ours) == re.sub(r"\d", "0", theirs)
    ours, theirs = (np.array(re.findall(r"\d+\.\d+", text), float) for text in (ours, theirs))
    assert_allclose(ours, theirs, rtol=5e-6)


def _inverse(matrix):
    size = len(matrix)
    both = np.hstack([matrix, np.eye(size, dtype=int).astype(object)])
    for at in range(size):
        row = both[at] / both[at, at]
        both -= np.outer(both[:, at], row)
        both[at] = row
    return both[:, size:]


def test_those_last_digits_are_rs_error():
    table = CEMENT.map(lambda value: Fraction(str(value))).assign(one=Fraction(1))
    y, x = table.pop("y").to_numpy(), table.to_numpy()
    s, eye = x.T @ x, np.eye(5, dtype=int).astype(object)
    b = _inverse(s) @ x.T @ y
    s2 = np.sum((y - x @ b) ** 2) / 8
    og = s2**2 * (b @ b + b**3 @ (s @ b)) / (s2 + b @ s @ b) ** 2
    assert f"1.0 {float(og):.10f}" in str(_run("ogliu-intercept-vector"))
    a = _inverse(s + eye * Fraction("0.01")) @ (s - eye * Fraction("1.3"))
    mse = s2 * np.trace(a @ _inverse(s) @ a.T) + np.sum((a @ b - b) ** 2)
    assert f" {round(mse)}.0 " in str(_run("lte1-intercept-vector"))


def _exact_mse(function, k=0, d=0, aa=None, r=None, R=None, dpn=None, delt=None):
    """lrmest's MSE for the functions of `INEXACT`, in rational arithmetic."""
    exact = np.vectorize(lambda value: Fraction(str(value)), otypes=[object])
    x = exact(np.c_[np.ones(len(CEMENT)), CEMENT.drop(columns="y")])
    y, eye, k, d = exact(CEMENT.y), exact(np.eye(5)), Fraction(str(k)), Fraction(str(d))
    s = x.T @ x
    inverse = _inverse(s)
    b = inverse @ x.T @ y
    s2 = np.sum((y - x @ b) ** 2) / 8
    ridge, liu = _inverse(s + k * eye), _inverse(s + eye)
    start = b
    if R is not None:
        R, noise = exact(R), 0 if dpn is None else exact(dpn) / s2
        gain = inverse @ R.T @ _inverse(R @ inverse @ R.T + noise)
        start = b + gain @ (exact(r) - R @ b)
    if function == "mixe":
        bias = gain @ exact(delt)
        return float(s2 * np.trace(inverse - gain @ R @ inverse) + bias @ bias)
    if function in ("lte1", "oglt1"):
        a = ridge @ (s - d * eye)
    elif function in ("oglt2", "ogalt2"):
        a = ridge @ (s - d * ridge @ s)
    elif function == "oglt3":
        a = liu @ (s + d * ridge @ s)
    elif function == "ogaul":
        a = eye - (1 - d) ** 2 * liu @ liu
    else:
        a = liu @ (s + d * eye)
    if function == "lte1":
        return float(s2 * np.trace(a @ inverse @ a.T) + np.sum((a @ b - b) ** 2))
    g = a @ start * (1 if aa is None else exact(aa))
    return float(s2**2 * (g @ g + g**3 @ (s @ g)) / (s2 + g @ s @ g) ** 2)


@pytest.mark.parametrize("name", sorted(INEXACT))
def test_the_exact_numbers_print_as_ours_do(name):
    function, args, result = CASES[name]["function"], CASES[name]["args"], _run(name)
    ours = str(result)
    if function == "optimum":  # only its row for `mixe` differs
        exact = _exact_mse("mixe", **{key: args[key] for key in ("r", "R", "dpn", "delt")})
        result["stochastic"].loc["MIXE", "value"] = exact
    elif isinstance(result, lrmest.LrmestResults):
        result = replace(result, mse=_exact_mse(function, **args))
    elif "MSE" in result:
        result["MSE"] = [_exact_mse(function, **args | {"d": d}) for d in result["d"]]
    else:
        for k, d in product(args["k"], args["d"]):
            result.loc[d, k] = _exact_mse(function, **args | {"k": k, "d": d})
    assert str(result) == ours


@pytest.mark.parametrize("case", reference("cross_checks")["matrices"])
def test_matrices_take_rs_notation_and_line_breaks(case):
    table = pd.DataFrame(case["values"]).rename(columns=lambda at: f"x{at + 1}")
    assert _r_text.frame(["a", "b" * table.shape[1]], table).split("\n") == case["printed"]


def test_tables_are_still_frames_and_dicts():
    path, optima = _run("rid-intercept-vector"), _run("optimum-intercept-two-press")
    assert type(path.T) is pd.DataFrame and isinstance(optima, dict)
    path["note"], optima["press"]["note"] = "text", "text"
    assert "text" in str(path) and "text" in str(optima)


def test_ten_rows_align_their_numbers():
    lines = str(lrmest.rid("y ~ .", CEMENT, k=np.arange(10))).split("\n")
    assert [line[:5] for line in lines[-2:]] == [" [9,]", "[10,]"]
