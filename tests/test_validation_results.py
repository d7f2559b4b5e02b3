"""What a cross-validation shows, saves and refuses."""

import pickle

import numpy as np
import pandas as pd
import pytest
from held_out import KS, panel
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from sklearn import model_selection

import ridgemodels as rm

FORMULA = "y ~ a + b + c + d"
KEYS = {"unit": "firm", "time": "year"}
DATA = panel()


@pytest.fixture(scope="module")
def model():
    return rm.ridge(FORMULA, DATA, **KEYS)


@pytest.mark.parametrize(
    ("scheme", "name"),
    [
        (rm.folds.kfold(3, "firm", seed=1), "kfold(3, groups='firm', seed=1)"),
        (rm.folds.blocks(4, gap=1), "blocks(4, gap=1)"),
        (rm.folds.rolling(8, 2, 6), "rolling(start=8, horizon=2, window=6)"),
    ],
    ids=str,
)
def test_a_fit_records_its_scheme(model, scheme, name):
    res = pickle.loads(pickle.dumps(model.fit(k=scheme)))
    assert res.k == model.cross_validate(scheme).k_min
    assert res.rule == name and name in str(res.summary())
    assert_allclose(res.params, model.fit(k=res.k).params)


@pytest.mark.parametrize("folds", ["firm", rm.folds.rolling(9), model_selection.TimeSeriesSplit(3)])
def test_pickles(model, folds):
    cv = model.cross_validate(folds)
    saved = pickle.dumps(cv)
    again = pickle.loads(saved)
    assert b"ridgemodels.fitting" not in saved and b"ridgemodels.core" not in saved
    assert again.table.equals(cv.table) and str(again.summary()) == str(cv.summary())
    assert_allclose(again.predictions(), cv.predictions(cv.k_min))


def test_summary_and_plot_show_the_numbers(model):
    cv = model.cross_validate("year")
    table = cv.table
    assert table.index[0] == 0 and table.index[1] < cv.k_min < cv.k_1se < table.index[-1]
    shown = cv.summary().table
    assert_allclose(shown[["mse", "se"]], model.cross_validate("year", shown["k"]).table)
    assert_allclose(shown["edf"], [model.fit(k=k).edf for k in (cv.k_min, cv.k_1se)])

    ax = cv.plot(Figure().subplots())
    line, *marks = ax.lines
    assert_allclose(line.get_xydata(), table["mse"].reset_index())
    assert [mark.get_xdata()[0] for mark in marks] == [cv.k_min, cv.k_1se]
    band = pd.DataFrame(ax.collections[0].get_paths()[0].vertices).groupby(0)[1]
    assert_allclose(band.min(), table["mse"] - table["se"])
    assert_allclose(band.max(), table["mse"] + table["se"])


def test_a_minimum_at_either_end_is_reported():
    exact = rm.ridge(FORMULA, DATA.assign(y=DATA["a"] - DATA["b"])).cross_validate(5)
    assert exact.k_min == 0 and "minimum is at k = 0" in str(exact.summary())

    # Each half's slope is the opposite of the other's.
    x = np.tile([-2.0, -1, 0, 1, 2], 2)
    model = rm.ridge("y ~ x", pd.DataFrame({"x": x, "y": x * np.repeat([1, -1.2], 5)}))
    cv = model.cross_validate(rm.folds.blocks(2))
    assert cv.k_min == cv.k_1se == np.inf and "minimum is at k = infinity" in str(cv.summary())
    assert len(cv.plot(Figure().subplots()).lines) == 1
    with pytest.warns(rm.RidgeWarning, match="k is infinite"):
        assert model.fit(k=rm.folds.blocks(2)).params["x"] == 0


def test_one_origin_has_no_standard_error(model):
    cv = model.cross_validate(rm.folds.rolling(13), KS)
    assert cv.table["se"].isna().all() and cv.table["mse"].notna().all() and np.isnan(cv.k_1se)
    assert "no standard error" in str(cv.summary())


def test_progress_bar(model, capsys):
    model.cross_validate(3)
    assert not capsys.readouterr().err
    model.cross_validate(3, progress=True)
    assert "Cross-validation" in capsys.readouterr().err


@pytest.mark.parametrize("units", [6, 210])
def test_a_fold_that_leaves_a_column_unidentified(units):
    data = panel(units, 5).assign(own=lambda d: (d["firm"] != "f1") * 1.0)
    free = rm.ridge("y ~ a + b + own", data, penalty_factor={"own": 0, "b": 0})
    with pytest.raises(rm.RidgeError, match="Holding out firm 'f1' leaves 'own' unidentified"):
        free.cross_validate("firm")
    with pytest.warns(rm.RidgeWarning, match="Holding out firm 'f1' leaves 'own' unidentified"):
        cv = rm.ridge("y ~ a + b + own", data, scaling="none").cross_validate("firm")
    held = data["firm"] == "f1"
    without = rm.ridge("y ~ a + b", data[~held], scaling="none").fit(k=0.1).predict(data[held])
    assert_allclose(cv.predictions(0.1)[held], without)


def test_a_formula_that_learns_from_later_rows_is_named():
    formula = "y ~ diff(c) + lag(d) + log(b + 10) + poly(a, 2) + lead(a) + I(c > mean(c))"
    cv = rm.ridge(formula, DATA, **KEYS).cross_validate(rm.folds.rolling(9))
    named = "later rows went into 'poly(a, 2)', 'lead(a)', 'I(c > mean(c))'."
    for shown in (cv, cv.model.fit(k=rm.folds.rolling(9))):
        assert any(named in note for note in shown.summary().notes)


@pytest.mark.parametrize(
    ("folds", "message"),
    [
        (1, "number of folds must be a whole number of at least 2"),
        (2.5, "number of folds must be"),
        (None, "folds must be a count"),
        (1000, r"more folds \(1,000\) than rows"),
        (rm.folds.kfold(7, "firm"), r"more folds \(7\) than groups \(6\)"),
        (rm.folds.kfold(2, "frim"), "no column 'frim'.*Did you mean 'firm'"),
        (rm.folds.blocks(15), r"more blocks \(15\) than periods \(14\)"),
        (rm.folds.blocks(2, gap=7), "gap=7, a block leaves none"),
        (rm.folds.rolling(13, 2), "start=13 with horizon=2 lies beyond the sample.*at most 12"),
        (rm.folds.rolling(2008), "to train through 2008, use 9"),
        (rm.folds.kfold, "Call rm.folds.kfold"),
        ([0, 1, 0], "one value for each of the"),
        (np.zeros(len(DATA)), "all rows in one fold"),
        (np.r_[np.nan, np.arange(len(DATA) - 1) % 2], "missing in 1 of the fitted rows"),
        (model_selection.KFold(500), "KFold cannot split"),
        (model_selection.PredefinedSplit([0, 1, 1]), "3 labels for"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_folds(model, folds, message):
    with pytest.raises(rm.RidgeError, match=message):
        model.cross_validate(folds)


def test_other_bad_input(model):
    absorbed = rm.ridge(FORMULA + " | firm + year", DATA, **KEYS)
    correlations = rm.RidgeModel.from_correlation(DATA[["a", "b", "y"]].corr(), "y", 50)
    for call, message in [
        (lambda: absorbed.cross_validate(rm.folds.rolling(8)), "time effect 'year'"),
        (lambda: correlations.cross_validate(), "needs the rows"),
        (lambda: model.cross_validate(rm.folds.kfold(3), seed=1), "seed applies only to a count"),
        (lambda: model.cross_validate(k=[-1]), "negative"),
        (lambda: model.fit(k=model_selection.KFold()), "k_min"),
        (lambda: rm.folds.rolling("2005"), "number of periods in the first training set"),
        (lambda: rm.folds.blocks(gap=-1), "gap must be"),
    ]:
        with pytest.raises(rm.RidgeError, match=message):
            call()


def test_a_trace_predicts_as_its_fits_do():
    model = rm.ridge("y ~ a + b + offset(c) | firm", DATA, weights="w")
    new = DATA.iloc[::7].assign(a=lambda d: d["a"].mask(d.index == 0))
    for data in (None, new):
        expected = pd.DataFrame({k: model.fit(k=k).predict(data) for k in KS})
        pd.testing.assert_frame_equal(
            model.trace(KS).predict(data), expected.rename_axis(columns="k")
        )
