"""A correlation matrix as DATA."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ridgemodels as rm

LAYOUTS = [{}, {"index_label": "variable"}, {"index": False}]


@pytest.mark.parametrize(
    ("formula", "names"),
    [
        ("y ~ .", [f"x{j}" for j in range(1, 11)]),
        ("y ~ x6 + x1", ["x6", "x1"]),
        ("y ~ . - x5 - x7", ["x1", "x2", "x3", "x4", "x6", "x8", "x9", "x10"]),
    ],
)
def test_the_formula_picks_the_variables(cli, formula, names):
    corr = rm.datasets.load("ten_factor_correlations")
    expected = np.linalg.solve(corr.loc[names, names] + 0.2 * np.eye(len(names)), corr.y[names])
    record = cli.json(f"fit ten_factor_correlations '{formula}' --nobs 36 --k 0.2")
    assert list(record["params"]) == names
    assert_allclose(list(record["params"].values()), expected, rtol=1e-9)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_saved_matrix_needs_nobs(cli, cement, layout):
    corr = cement.corr()
    corr.to_csv("r.csv", **layout)
    assert "--nobs N" in cli.error("fit r.csv y~x1+x2 --quiet")
    expected = np.linalg.solve(corr.iloc[:2, :2], corr.y[:2])
    record = cli.json("fit r.csv y~x1+x2 --nobs 13 --k 0 --quiet")
    assert_allclose(list(record["params"].values()), expected, rtol=1e-9)


def test_flawed_matrices_are_not_taken_for_rows(cli, cement):
    cement.cov().to_csv("cov.csv")
    cement.corr().where(np.tri(5, dtype=bool)).to_csv("lower.csv", index=False)
    cement.corr().rename(index={"x1": "z"}).to_csv("odd.csv")
    for name, fault in [("cov", "diagonal"), ("lower", "missing"), ("odd", "mislabelled")]:
        assert "correlation matrix" in cli.error(f"fit {name}.csv y~x1+x2 --quiet")
        assert fault in cli.error(f"fit {name}.csv y~x1+x2 --quiet --nobs 13")


def test_a_square_table_of_rows_is_rows(cli, cement):
    cement.head(5).to_csv("five.csv", index=False)
    assert cli.json("fit five.csv y~x1 --k 0")["nobs"] == 5


@pytest.mark.parametrize(
    ("rest", "words"),
    [
        ("y~.", "--nobs 36"),
        ("'y ~ log(x1) + x2:x3' --nobs 36", "'log(x1)', 'x2:x3'"),
        ("y~x1-1 --nobs 36", "through the origin"),
        ("y~x11 --nobs 36", "no column 'x11'"),
        ("y~. --nobs 1", "--nobs must be"),
        ("y~. --nobs 36 --weights x1", "--weights needs the rows"),
        ("y~. --nobs 36 --scaling none", "--scaling needs the rows"),
        ("y~. --nobs 36 --cov-type HC1", "--cov-type needs the rows"),
        ("y~. --nobs 36 --bootstrap 100", "--bootstrap needs the rows"),
    ],
)
def test_what_a_matrix_cannot_do(cli, rest, words):
    assert words in cli.error(f"fit ten_factor_correlations {rest}")


@pytest.mark.parametrize("kind", ["HC1", "cluster", "CR3", "HAC", "DK"])
def test_robust_errors_need_rows(cli, kind):
    line = f"fit ten_factor_correlations y~. --nobs 36 --cov-type {kind}"
    assert "--cov-type needs the rows" in cli.error(line)
