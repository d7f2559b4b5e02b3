"""The figures and statistics of Hoerl and Kennard, and of Salmerón, García and Hortal."""

import brute
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from support import collinear

import ridgemodels as rm

GRID = np.linspace(0, 1, 21)
DATA = collinear(30, 3, noise=2.5).assign(g=np.arange(30) % 6)
MODEL = rm.ridge("y ~ x1 + x2 + x3", DATA)


@pytest.fixture
def ax():
    return Figure().subplots()


def drawn(ax):
    return {line.get_label(): line for home in ax.figure.axes for line in home.lines}


def test_without_factors_5_and_7_the_system_is_nearly_orthogonal(ax):
    corr = rm.datasets.load("ten_factor_correlations")
    model = rm.RidgeModel.from_correlation(corr, "y", 36).drop(["x5", "x7"])
    lines = drawn(model.trace(GRID).plot("length", ax))
    names = model.exog_names
    r, ry = corr.loc[names, names].to_numpy(), corr.loc[names, "y"].to_numpy()
    lengths = np.array([np.sum(np.linalg.solve(r + k * np.eye(8), ry) ** 2) for k in GRID])
    orthogonal = lines["Orthogonal system"].get_ydata()
    assert_allclose(lines["Squared length"].get_ydata(), lengths)
    assert_allclose(orthogonal, lengths[0] / (1 + GRID) ** 2)
    assert round(orthogonal[2] / orthogonal[0], 2) == 0.83  # the paper's, at k = 0.1


def test_the_marks_of_a_components_mse(ax, gorman_toman):
    model = rm.ridge("center(logY) ~ .", gorman_toman, scaling="none", penalize_intercept=True)
    lines = drawn(model.trace(GRID, component=10).plot("mse", ax, curves="mse"))
    # Tables 1 and 2 of the paper, and the limit in the caption of its Fig. 3.
    start, best, eigenvalue = 2.678111, 0.07706729, 0.01702985
    sigma2 = model.fit(k=0).scale
    assert_allclose(lines["Least squares"].get_xydata(), [[0, start]], rtol=1e-6)
    limit = start + sigma2 / best - sigma2 / eigenvalue
    assert_allclose(lines["Limit, component 10"].get_ydata(), limit, rtol=1e-6)
    (upright,) = [line for line in ax.lines if line.get_linestyle() == ":"]
    assert_allclose(upright.get_xdata(), best, rtol=1e-6)


@pytest.mark.parametrize("kind", ["length", "mse", "gof", "ssr"])
def test_overlaid_traces_share_a_legend_in_distinct_colours(ax, kind):
    MODEL.trace(GRID).plot(kind, ax)
    first = [text.get_text() for text in ax.get_legend().get_texts()]
    MODEL.trace(GRID, component=3).plot(kind, ax)
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert {*first, f"{first[0]}, component 3"} <= set(names)
    curves = [drawn(ax)[name] for name in names if len(drawn(ax)[name].get_xdata()) == len(GRID)]
    assert len({to_hex(line.get_color()) for line in curves}) == len(curves) > len(first)
    assert len(ax.figure.axes) == (2 if kind == "ssr" else 1)
    assert ax.get_xlabel() == "k"


@pytest.mark.parametrize("layout", [None, "constrained"])
def test_a_legend_covers_nothing(layout):
    trace, boot = MODEL.trace(GRID), MODEL.fit().bootstrap(30, seed=1)
    for source, what in [(trace, "ssr"), (trace, "ellipses"), (boot, "x1")]:
        figure = Figure(layout=layout, dpi=40)
        ax = source.plot(what, figure.subplots())
        FigureCanvasAgg(figure).draw()
        box = ax.get_legend().get_window_extent()
        assert 0 <= box.y0 < box.y1 <= ax.xaxis.label.get_window_extent().y0
        assert 0 <= box.x0 < box.x1 <= figure.bbox.x1


def edges(band, k):
    points = band.get_paths()[0].vertices
    heights = points[points[:, 0] == k, 1]
    return heights.min(), heights.max()


def test_the_trace_in_the_datas_units_has_each_fits_interval(ax):
    ks = [0.5, 0, 0.1]
    MODEL.trace(ks).plot("estimates", ax, terms=["x3", "x1"], alpha=0.1)
    for k in ks:
        fit = brute.ridge(*brute.split(DATA.drop(columns="g")), k)
        half = 1.705618 * np.sqrt(fit.sigma2 * np.diag(fit.unit_cov))  # qt(0.95, 26)
        for band, at in zip(ax.collections, (3, 1), strict=True):
            assert_allclose(edges(band, k), fit.params[at] + half[at] * np.array([-1, 1]), 1e-5)
            assert_allclose(dict(drawn(ax)[f"x{at}"].get_xydata())[k], fit.params[at])


@pytest.mark.parametrize("component", [None, 2])
def test_the_band_takes_a_covariance_and_leaves_out_effects(ax, component):
    model = rm.ridge("y ~ x1 + x2 | g", DATA)
    trace = model.trace([0, 0.1, 0.5], component=component)
    trace.plot("estimates", ax, terms="x2", cluster="g")
    for k in trace.k:
        fit = model.fit(k={component: k} if component else k, cluster="g")
        assert_allclose(edges(ax.collections[0], k), fit.conf_int().loc["x2"])
    every = trace.plot("estimates", Figure().subplots())
    assert [name for name in drawn(every) if name[0] != "_"] == ["x1", "x2"]


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("coefficients", {"terms": "x1", "cluster": "g"}, "'cluster' would set a band"),
        ("estimates", {"alpha": 0.1}, "Name the terms"),
        ("estimates", {"terms": "x1", "alpha": 95}, "alpha must lie"),
        ("vif", {"curves": "mse"}, "curves and label apply"),
        ("mse", {"curves": "gof"}, "Choose from 'variance'"),
    ],
)
def test_options_that_would_do_nothing_are_refused(ax, kind, options, message):
    with pytest.raises(rm.RidgeError, match=message):
        MODEL.trace(GRID).plot(kind, ax, **options)


def test_the_statistic_behind_dominates():
    x, y = (part - part.mean(axis=0) for part in brute.split(DATA.drop(columns="g")))
    u, d, _ = np.linalg.svd(x / np.linalg.norm(x, axis=0), full_matrices=False)
    xi, sigma2 = u.T @ y / d, np.sum((y - u @ u.T @ y) ** 2) / 26
    fits = [MODEL.fit(k=k) for k in (0, 1e-9, 0.01, 0.1, 10)]
    for fit in fits[1:]:
        assert_allclose(fit.dominance(), np.sum(xi**2 / (2 / fit.k + 1 / d**2)) / sigma2, 1e-6)
    fits += [MODEL.fit(k={3: 0.05}), MODEL.fit(k="generalized")]
    pairs = [(a, b) for a in fits for b in fits if a is not b]
    verdicts = [a.dominates(b) for a, b in pairs]
    assert [a.dominance(b) <= 1 for a, b in pairs] == verdicts
    assert 0 < sum(verdicts) < len(pairs)


def test_discard_on_a_correlation_matrix_equals_discard_on_the_rows(cement):
    fit = rm.RidgeModel.from_correlation(cement.corr(), "y", 13).fit(k=0.25)
    rows, scores = rm.ridge("y ~ .", cement).fit(k=0.25), (cement - cement.mean()) / cement.std()
    for discard in (None, ["x1", "x3"]):
        found = fit.predict(scores.drop(columns=discard or []), discard=discard)
        assert_allclose(found * cement.y.std() + cement.y.mean(), rows.predict(discard=discard))
    with pytest.raises(rm.RidgeError, match="'x1' has values beyond"):
        fit.predict(cement)
