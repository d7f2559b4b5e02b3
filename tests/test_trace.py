"""The ridge trace, its plots, and the collinearity diagnostics."""

import brute
import dask.dataframe as dd
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm

KINDS = ["coefficients", "mse", "ssr", "gof", "cv", "vif", "ellipses"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("component", [None, 2])
def test_each_row_is_a_fit(cement, component):
    model = rm.ridge("y ~ .", cement, prior={"x1": 1}, penalty_factor={"x2": 0})
    trace = model.trace([0.5, 0, 0.01], component=component)
    for k in trace.k:
        res = model.fit(k=k if component is None else {component: k})
        for name in ("params", "params_scaled", "vif", "press"):
            assert_allclose(getattr(trace, name).loc[k], getattr(res, name), err_msg=name)
        for name, value in trace.table.drop(columns="max_vif").loc[k].items():
            assert value == pytest.approx(getattr(res, name)), name


def test_stability_finds_hoerl_and_kennards_sign_change():
    corr = rm.datasets.load("ten_factor_correlations")
    grid = np.linspace(0, 1, 101)
    table = rm.RidgeModel.from_correlation(corr, "y", 36).trace(grid).stability()
    xx, xy = corr.to_numpy()[:10, :10], corr.to_numpy()[:10, 10]
    inverses = np.linalg.inv(xx + grid[:, None, None] * np.eye(10))
    path, vifs = inverses @ xy, np.einsum("kii->ki", inverses @ xx @ inverses)
    assert table.loc["x5", "sign_changes"] == 1
    assert_allclose(table["sign_changes"], np.sum(path[1:] * path[:-1] < 0, axis=0))
    assert_allclose(table["movement"], np.ptp(path, axis=0))
    assert (table["k_vif_under_10"] == grid[(vifs < 10).all(axis=1)][0]).all()


def test_diagnostics(cement):
    c, found = brute.canonical(cement), rm.ridge("y ~ .", cement).diagnostics()
    parts = c.vectors**2 / c.lam
    assert_allclose(found.condition_indices, np.sqrt(c.lam[0] / c.lam))
    assert found.condition_number == pytest.approx(np.linalg.cond(c.x))
    assert_allclose(found.vif, np.diag(np.linalg.inv(c.x.T @ c.x)))
    assert_allclose(found.variance_proportions.T, parts / parts.sum(axis=1, keepdims=True))
    assert found.expected_squared_distance == pytest.approx(c.sigma2 * np.sum(1 / c.lam))
    assert found.variance_squared_distance == pytest.approx(2 * np.sum((c.sigma2 / c.lam) ** 2))
    assert "282.51" in str(found)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(30, 3), (8, 12)])
def test_plots_draw_on_the_axes_given(kind, shape):
    ax = plt.subplots()[1]
    assert rm.ridge("y ~ .", collinear(*shape)).trace().plot(kind, ax, x="edf") is ax
    assert ax.has_data() and ax.get_xlabel()


def test_the_coefficient_plot_shows_the_trace_and_the_rules(cement):
    trace = rm.ridge("y ~ .", cement).trace()
    ax = trace.plot(rules=["hk", 0.5])
    drawn = [line.get_ydata() for line in ax.lines if len(line.get_ydata()) == len(trace.k)]
    assert_allclose(np.sort(drawn, axis=0), np.sort(trace.params_scaled.T, axis=0))
    assert {"x1", "x4", "hk", "k = 0.5"} <= {text.get_text().strip() for text in ax.texts}


@pytest.mark.parametrize("kind", ["residuals", "qq", "scale_location", "leverage"])
def test_residual_plots(cement, kind):
    full = brute.ridge(*brute.split(cement), 0.1)
    standard = full.resid / np.sqrt(full.sigma2 * (1 - np.diag(full.hat)))
    expected = {"residuals": full.resid, "scale_location": np.sqrt(np.abs(standard))}
    ax = rm.ridge("y ~ .", cement).fit(k=0.1).plot(kind)
    heights = [c.get_offsets()[:, 1] for c in ax.collections] + [
        line.get_ydata() for line in ax.lines
    ]
    assert_allclose(np.sort(max(heights, key=len)), np.sort(expected.get(kind, standard)))


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda model: model.trace([0.1, -1]), "negative"),
        (lambda model: model.trace([]), "at least one"),
        (lambda model: model.trace(component=5), "from 1 to 4"),
        (lambda model: model.trace().plot("pie"), "'ellipses'"),
        (lambda model: model.trace().plot(rules=["generalized"]), "no single finite k"),
        (lambda model: model.trace().plot("ellipses", terms=["x1"]), "exactly two"),
        (lambda model: model.drop("x9"), "no term"),
    ],
)
def test_bad_input(cement, ask, message):
    with pytest.raises(rm.RidgeError, match=message):
        ask(rm.ridge("y ~ .", cement))


def test_lazy_predictions_print(cement):
    trace = rm.ridge("y ~ .", cement).trace([0, 0.1, 1])
    lazy = trace.predict(dd.from_pandas(cement, npartitions=2))
    assert "Dask DataFrame" in repr(lazy)
    pd.testing.assert_frame_equal(lazy.compute(), trace.predict(cement))
    pd.testing.assert_series_equal(lazy[0.1].compute(), trace.predict(cement)[0.1])


def test_diagnostics_take_decimals(cement):
    text = rm.ridge("y ~ .", cement).diagnostics().summary(decimals=1).as_text()
    vif = np.diag(np.linalg.inv(cement.drop(columns="y").corr()))
    assert all(f" {value:.1f} " in text for value in vif)
