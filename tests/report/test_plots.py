"""What the plots draw, and that their labels can be read."""

from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.text import Text
from numpy.testing import assert_allclose, assert_array_equal

from ridgemodels import RidgeError
from ridgemodels.report import plots
from ridgemodels.report.drawing.labels import spread

K = np.array([0, 0.001, 0.01, 0.1, 1, 10])
AXES = {"xlabel": "k", "ylabel": "Coefficient"}
AWKWARD = ["_first", r"$\notacommand$"]


@pytest.fixture(autouse=True)
def no_global_change():
    before = dict(matplotlib.rcParams.copy(), backend=None)
    yield
    pyplot.close("all")
    assert dict(matplotlib.rcParams.copy(), backend=None) == before


def trace(count):
    start = np.random.default_rng(0).normal(size=count)
    names = [*AWKWARD, *(f"x{j}" for j in range(2, count))]
    return pd.DataFrame(start / (1 + 20 * K[:, None]), index=K, columns=names)


def drawn(ax):
    ax.figure.draw_without_rendering()
    return ax


def texts(artist):
    return [text.get_text() for text in artist.texts]


def assert_readable(ax):
    boxes = [Text.get_window_extent(text) for text in drawn(ax).texts]  # without their lines
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(ax.figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_spread_moves_only_what_collides():
    centres = spread(np.array([5.0, 1.0, 5.0, 10.0]), np.ones(4), 0, 10)
    assert_allclose(centres, [4.5, 1, 5.5, 9.5])


@pytest.mark.parametrize("count", [3, 60])
def test_every_path_and_mark_has_a_readable_label(count):
    frame, marks = trace(count), {"hkb": 0.0100, "gcv": 0.0101, "ols": 0}
    ax = plots.paths(frame, marks=marks, logx=True, reference=0, **AXES)
    assert texts(ax) == [*frame.columns, *marks]
    assert_readable(ax)
    assert_array_equal([line.get_ydata() for line in ax.lines[:count]], frame.T)
    assert_array_equal([text.xy for text in ax.texts[:count]], [(0, y) for y in frame.loc[0]])
    assert [line.get_xdata()[0] for line in ax.lines[-3:]] == list(marks.values())
    assert ax.get_xscale() == "symlog"
    assert_allclose(ax.get_xlim(), (0, 10))


def test_labels_stay_readable_on_given_axes_and_after_a_change_of_limits():
    _, ax = pyplot.subplots()
    assert plots.paths(trace(10), ax=ax, **AXES) is ax
    ax.set_ylim(-100, 100)
    assert_readable(ax)


def test_limits_may_leave_out_every_label():
    ax = plots.paths(trace(3), **AXES)
    ax.set_ylim(100, 200)
    assert len(drawn(ax).texts) == 3


def test_a_decreasing_index_is_labelled_where_the_paths_lie_apart():
    frame = trace(3).set_axis([3, 2.9, 2.5, 1, 0.2, 0.1])
    ax = plots.paths(frame, **AXES)
    assert_array_equal([text.xy for text in ax.texts], [(3, y) for y in frame.loc[3]])


def test_a_crowd_of_paths_names_the_largest_and_says_so():
    frame = trace(500)
    ax = plots.paths(frame, **AXES)
    note, *names = texts(ax)
    assert note == "The 20 largest of 500 lines are labelled."
    assert set(names) == set(frame.loc[0].abs().nlargest(20).index)
    assert len(ax.collections[0].get_paths()) == 480


def test_paths_with_gaps():
    frame = pd.DataFrame({"a": [np.inf, 50, 2], "b": np.nan, "c": [np.nan, 3, np.nan]})
    ax = drawn(plots.paths(frame, logy=True, reference=10, **AXES))
    assert [text.xy for text in ax.texts] == [(1, 50), (1, 3)]
    assert ax.lines[2].get_marker() == "."
    assert ax.get_yscale() == "log"


def test_curves_mark_their_minimum_past_nan():
    frame = pd.DataFrame([[np.nan, 1], [3, 2], [2, 3], [4, 4]], index=K[:4], columns=AWKWARD)
    ax = drawn(plots.curves(frame, minimum=["_first"], **AXES))
    assert texts(ax.get_legend()) == AWKWARD
    dots = [line.get_xydata().tolist() for line in ax.lines if line.get_marker() == "o"]
    assert dots == [[[0.01, 2]]]


def test_twin_curves_have_an_axis_each():
    frame = trace(2)
    axes = drawn(plots.curves(frame, twin=True, **AXES)).figure.axes
    assert [ax.get_ylabel() for ax in axes] == AWKWARD
    assert_array_equal([ax.lines[0].get_ydata() for ax in axes], frame.T)


@pytest.mark.parametrize("units", [[1, 1], [1e9, 1e-9]])
def test_outlines_satisfy_the_ellipse_equation(units):
    cov, centre = np.array([[4, -1.8], [-1.8, 1]]), np.array([3, -2])
    (outline,) = plots.ellipse_outlines([centre * units], [cov * np.outer(units, units)], 1.5)
    z = outline / units - centre
    assert_allclose(np.einsum("ia,ab,ib->i", z, np.linalg.inv(cov), z), 1.5**2)
    # The whole curve, not an arc: it reaches radius standard deviations each way.
    assert_allclose([z.min(axis=0), z.max(axis=0)], [[-3, -1.5], [3, 1.5]], rtol=1e-4)


def test_ellipses_may_be_singular_or_undefined():
    covariances = [np.full((2, 2), np.nan), np.ones((2, 2)), np.zeros((2, 2))]
    centres = pd.DataFrame(1.0, index=K[:3], columns=AWKWARD)
    ax = drawn(plots.ellipses(centres, covariances, radius=1))
    assert [ax.get_xlabel(), ax.get_ylabel()] == AWKWARD
    assert texts(ax.get_legend()) == ["k = 0", "k = 0.001", "k = 0.01"]
    assert texts(ax) == ["1 of 3 ellipses are undefined and not shown."]
    assert_allclose(*ax.lines[2].get_data())
    assert_array_equal(ax.lines[3].get_xydata(), 1)


def test_scatter_names_extremes_and_counts_what_it_cannot_show():
    y = pd.Series([-9, 9, 9.01, 0, np.nan], index=[*AWKWARD, "c", "d", "e"])
    x = pd.Series([0, 1, 1, 2, 3])
    ax = plots.scatter(x, y, title=AWKWARD[1], reference="diagonal", **AXES)
    assert sorted(texts(ax)[:3]) == sorted([*AWKWARD, "c"])
    assert texts(ax)[3] == "1 of 5 points are not finite and not shown."
    assert_array_equal(ax.lines[0].get_xydata(), np.column_stack([x, y])[:4])
    assert_readable(ax)


def test_histogram_counts_every_replicate():
    values = pd.Series([*np.linspace(-1, 1, 200), 1e9, np.nan], name=AWKWARD[1])
    ax = drawn(plots.histogram(values, estimate=0.1, interval=(-0.9, 0.8), title="T"))
    assert sum(bar.get_height() for bar in ax.patches) == 200
    assert texts(ax) == ["2 of 202 replicates are off the scale or missing."]
    assert [line.get_xdata()[0] for line in ax.lines] == [0.1, -0.9, 0.8]


@pytest.mark.parametrize("value", [0.0, 1.0, -3e20])
def test_histogram_of_a_constant(value):
    ax = plots.histogram(pd.Series([value] * 9), estimate=value, interval=(value, value), title="T")
    assert max(bar.get_height() for bar in ax.patches) == 9


def test_intervals_share_a_scale_when_they_can():
    estimates = pd.DataFrame([[1, 2], [np.nan, -3]], index=AWKWARD, columns=AWKWARD)
    ax = drawn(plots.intervals(estimates, estimates - 1, estimates + 2, xlabel="b"))
    assert [label.get_text() for label in ax.get_yticklabels()] == AWKWARD
    assert texts(ax.get_legend()) == AWKWARD
    assert_array_equal([line.get_xdata() for line in ax.lines[:2]], estimates.T)
    assert_array_equal(np.array(ax.collections[1].get_segments())[..., 0], [[1, 4], [-4, -1]])
    assert ax.get_xlabel() == "b"


def test_intervals_of_different_magnitudes_get_a_unit_each():
    estimates = pd.DataFrame({"fit": [-3e6, 0.02, 0]})
    ax = drawn(plots.intervals(estimates, estimates * 0.5, estimates * 1.5, xlabel="b"))
    assert_allclose(ax.lines[0].get_xdata(), [-3, 2, 0])
    units = [label.get_text() for label in ax.child_axes[0].get_yticklabels()]
    assert units == [r"$\times 10^{6}$", r"$\times 10^{-2}$", r"$\times 1$"]
    assert "unit at the right" in ax.get_xlabel()


@pytest.mark.parametrize(
    ("frame", "options", "message"),
    [
        (trace(3), {"ax": "left"}, "one matplotlib Axes"),
        (trace(3), {"twin": True}, "two columns"),
        (trace(3), {"minimum": ["x22"]}, "Did you mean 'x2'"),
        (trace(3), {"marks": {"generalized": np.nan}}, "mark 'generalized'"),
        (trace(3).iloc[:0], {}, "nothing to plot"),
        (trace(3).assign(rule="hkb"), {}, "Only numbers"),
        (trace(3).set_axis([*K[1:], np.inf]), {}, "x = inf"),
    ],
)
def test_bad_input(frame, options, message):
    with pytest.raises(RidgeError, match=message):
        plots.curves(frame, **AXES, **options)


@pytest.mark.parametrize("dpi", [72, 100, 200])
@pytest.mark.parametrize("own_axes", [False, True])
@pytest.mark.parametrize("name", ["Gross national product, millions of US dollars", "W" * 60])
def test_a_long_name_stays_clear_of_the_y_axis(name, own_axes, dpi):
    frame = trace(4).rename(columns={"x2": name})
    ax = plots.paths(frame, **AXES, ax=pyplot.subplots()[1] if own_axes else None)
    ax.figure.set_dpi(dpi)
    assert_readable(ax)
    axis = ax.spines["left"].get_window_extent().x1
    assert all(Text.get_window_extent(text).x0 > axis for text in ax.texts)
    assert ax.yaxis.label.get_window_extent().x0 >= 0
