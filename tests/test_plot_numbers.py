"""The numbers that each plot draws, against brute force."""

import brute
import numpy as np
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats
from support import collinear

import ridgemodels as rm
from ridgemodels import compat

N, KS = 30, [0.0, 0.02, 0.1, 0.6]
DATA = collinear(N, 3, noise=2.5)
X, Y = brute.split(DATA)
NAMES = ["x1", "x2", "x3"]
MODEL = rm.ridge("y ~ .", DATA)


@pytest.fixture
def ax():
    return Figure().subplots()


def lines(ax):
    return [line for home in ax.figure.axes for line in home.lines]


def assert_drawn(ax, x, y):
    """Find the line or set of points with these coordinates, in any order."""

    def ordered(points):
        return points[np.argsort(points[:, 0])]

    wanted = ordered(np.column_stack([x, y]))
    found = [
        line
        for line in lines(ax)
        if line.get_xydata().shape == wanted.shape
        and np.allclose(ordered(line.get_xydata()), wanted, rtol=1e-7, atol=1e-10)
    ]
    assert found, f"nothing is drawn at {wanted}"
    return found[0]


def assert_curves(ax, x, curves):
    """Each curve is drawn, under a label that holds its key word."""
    for word, y in curves.items():
        assert word.lower() in assert_drawn(ax, x, y).get_label().lower()


def verticals(ax):
    ends = [line.get_xdata() for line in ax.lines if len(line.get_xdata()) == 2]
    return sorted(left for left, right in ends if left == right)


def statistics(k):
    fit = brute.ridge(X, Y, k)
    scaled, edf = fit.params[1:] * fit.s, np.trace(fit.hat)
    unit_cov = fit.unit_cov[1:, 1:] * np.outer(fit.s, fit.s)
    variance, bias = fit.sigma2 * np.trace(unit_cov), np.sum((scaled - fit.ols[1:] * fit.s) ** 2)
    others = [brute.ridge(np.delete(X, i, 0), np.delete(Y, i), 0).gram for i in range(N)]
    held_out = [
        Y[i] - fit.z[i] @ np.linalg.solve(gram + fit.penalty, fit.z.T @ Y - fit.z[i] * Y[i])
        for i, gram in enumerate(others)
    ]
    return {
        "scaled": scaled,
        "vif": np.diag(unit_cov),
        "cov": fit.sigma2 * unit_cov,
        "edf": edf,
        "variance": variance,
        "bias": bias,
        "mse": variance + bias,
        "ssr": fit.ssr,
        "length": scaled @ scaled,
        "gof": fit.gof,
        "augmented": 1 - (fit.ssr + k * scaled @ scaled) / (N * Y.var()),
        "gcv": N * fit.ssr / (N - edf) ** 2,
        "press": np.mean(np.square(held_out)),
    }


@pytest.fixture(scope="module")
def path():
    rows = [statistics(k) for k in KS]
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


@pytest.mark.parametrize("x", ["k", "edf"])
@pytest.mark.parametrize("kind", ["coefficients", "vif", "mse", "ssr", "gof", "cv"])
def test_trace(kind, x, path, ax):
    words = {
        "mse": ["variance", "bias", "mse"],
        "ssr": ["length"],
        "gof": ["gof", "augmented"],
        "cv": ["gcv", "press"],
    }
    if kind in words:
        curves = {word: path[word] for word in words[kind]}
    else:
        curves = dict(zip(NAMES, path["vif" if kind == "vif" else "scaled"].T, strict=True))
    trace = MODEL.trace([KS[at] for at in (2, 0, 3, 1)])
    trace.plot(kind, ax, x=x, rules=[KS[2]])
    across = np.array(KS) if x == "k" else trace.table["edf"].loc[KS].to_numpy()
    assert_curves(ax, across, curves)
    assert_allclose(verticals(ax), [across[2]])
    if x == "edf":
        assert_allclose(across, path["edf"])
    if kind == "ssr":
        assert_drawn(ax, across, path["ssr"])
    for word in {"mse": ["mse"], "cv": ["gcv", "press"]}.get(kind, []):
        assert_drawn(ax, across[path[word].argmin()], path[word].min())


def test_a_rule_is_marked_at_its_k(ax):
    c = brute.canonical(DATA)
    MODEL.trace(KS).plot(ax=ax, rules="hkb")
    assert_allclose(verticals(ax), [c.p * c.sigma2 / (c.xi @ c.xi)])


def test_a_column_named_twice_is_drawn_once():
    trace = rm.ridge("y ~ x1 + g", DATA.assign(g=list("abc") * 10)).trace(KS)
    once, twice = (
        trace.plot(terms=terms, ax=Figure().subplots()) for terms in (["g"], ["g", "g[T.b]"])
    )
    assert len(twice.lines) == len(once.lines)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rules": 0.1}, "cannot mark them"),
        ({"kind": ["mse"]}, "Unknown kind of plot"),
        ({"terms": []}, "terms is empty"),
    ],
)
def test_a_trace_names_what_it_cannot_draw(options, message, ax):
    with pytest.raises(rm.RidgeError, match=message):
        MODEL.trace(component=1).plot(ax=ax, **options)


def test_ellipses_lie_one_standard_error_from_each_estimate(path, ax):
    MODEL.trace(KS).plot("ellipses", ax, terms=["x3", "x1"])
    centres, covariances = path["scaled"][:, [2, 0]], path["cov"][:, [2, 0]][:, :, [2, 0]]
    assert_drawn(ax, *centres.T)
    outlines = [line.get_xydata() for line in ax.lines if len(line.get_xdata()) > len(KS)]
    for outline, centre, cov in zip(outlines, centres, covariances, strict=True):
        gaps = outline - centre
        assert_allclose(np.sum(gaps @ np.linalg.inv(cov) * gaps, axis=1), 1, rtol=1e-7)
        assert_allclose(np.ptp(outline, axis=0), 2 * np.sqrt(np.diag(cov)), rtol=1e-3)


@pytest.mark.parametrize("w", [None, 1.0 + np.arange(N) % 4], ids=["plain", "weighted"])
@pytest.mark.parametrize("kind", ["residuals", "qq", "scale_location", "leverage"])
def test_residuals(kind, w, ax):
    fit = brute.ridge(X, Y, 0.1, w=w)
    fitted, leverage = Y - fit.resid, np.diag(fit.hat)
    standard = fit.resid * np.sqrt(fit.w / (fit.sigma2 * (1 - leverage)))
    points = {
        "residuals": (fitted, fit.resid),
        "qq": (stats.norm.ppf((np.arange(1, N + 1) - 0.5) / N), np.sort(standard)),
        "scale_location": (fitted, np.sqrt(np.abs(standard))),
        "leverage": (leverage, standard),
    }
    rm.ridge("y ~ .", DATA, weights=w).fit(k=0.1).plot(kind, ax)
    assert_drawn(ax, *points[kind])


def assert_intervals(ax, model, estimates, ends):
    """One model's points and bars, for terms of a size that can share a scale."""
    bars = np.array(ax.collections[model].get_segments())
    assert_allclose(bars[:, :, 0], ends, rtol=1e-7)
    assert_drawn(ax, estimates, bars[:, 0, 1])


@pytest.fixture(scope="module")
def resampled():
    indices = np.random.default_rng(0).integers(N, size=(60, N))
    fits = [brute.ridge(X[rows], Y[rows], 0.1) for rows in [np.arange(N), *indices]]
    values = np.array([np.r_[fit.params, fit.gof] for fit in fits])
    return MODEL.fit(k=0.1).bootstrap(indices=indices), values[0], values[1:]


@pytest.mark.parametrize("method", ["percentile", "basic"])
def test_bootstrap_intervals_in_each_rows_own_unit(method, resampled, ax):
    boot, estimate, values = resampled
    ends = np.quantile(values, [0.1, 0.9], axis=0)
    if method == "basic":
        ends = 2 * estimate - ends[::-1]
    boot.plot(ax=ax, alpha=0.2, method=method)
    units = row_units(ax)
    assert_intervals(ax, 0, estimate[:-1] / units, (ends[:, :-1] / units).T)


def row_units(ax):
    """The powers of ten that are written beside the rows, if any are."""
    if not ax.child_axes:
        return 1.0
    labels = [label.get_text() for label in ax.child_axes[0].get_yticklabels()]
    return 10.0 ** np.array([int(text.partition("^")[2].strip("{}$") or 0) for text in labels])


@pytest.mark.parametrize(("term", "at"), [("x2", 2), ("GoF", 4)])
def test_bootstrap_histogram(term, at, resampled, ax):
    boot, estimate, values = resampled
    boot.plot(term, ax, alpha=0.2)
    assert_allclose(verticals(ax), sorted([estimate[at], *np.quantile(values[:, at], [0.1, 0.9])]))
    counts, edges = np.histogram(values[:, at], len(ax.patches))
    assert_allclose([bar.get_x() for bar in ax.patches], edges[:-1])
    assert [bar.get_height() for bar in ax.patches] == counts.tolist()


def test_comparison(ax):
    standard = (DATA - DATA.mean()) / DATA.std()
    x, y = brute.split(standard)
    model = rm.ridge("y ~ .", standard)
    rm.compare({"OLS": model.fit(k=0), "Ridge": model.fit(k=0.1)}).plot(0.2, ax=ax)
    ols = sm.OLS(y, sm.add_constant(x)).fit()
    assert_intervals(ax, 0, ols.params, ols.conf_int(0.2))
    fit = brute.ridge(x, y, 0.1)
    reach = stats.t.ppf(0.9, N - 4) * np.sqrt(fit.sigma2 * np.diag(fit.unit_cov))
    assert_intervals(ax, 1, fit.params, fit.params[:, None] + np.outer(reach, [-1, 1]))


@pytest.mark.parametrize("kind", ["trace", "vif", "bias", "cv", "info"])
def test_lmridge(kind, path, ax):
    """lmridge's conventions: the intercept costs no degree of freedom, and σ² varies with K."""
    c, ks = brute.canonical(DATA), np.array(KS)
    f = c.lam / (c.lam + ks[:, None])
    edf, ssr = f.sum(axis=1), path["ssr"]
    variance = ssr / (N - (2 * f - f**2).sum(axis=1)) * path["vif"].sum(axis=1)
    curves = {
        "trace": dict(zip(NAMES, path["scaled"].T, strict=True)),
        "vif": dict(zip(NAMES, path["vif"].T, strict=True)),
        "bias": {"variance": variance, "bias": path["bias"], "mse": variance + path["bias"]},
        "cv": {"cv": path["press"], "gcv": ssr / (N - edf) ** 2},
        "info": {
            "aic": N * np.log(ssr / N) + 2 * edf,
            "bic": N * np.log(ssr) + edf * np.log(N),
        },
    }
    compat.lmridge("y ~ .", DATA, K=KS).plot(kind, ax)
    assert_curves(ax, edf if kind == "info" else ks, curves[kind])
