"""unit, time and step; lags by key; subset. transforms.R made plm's and lm's numbers."""

import json
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import ridgemodels as rm
from ridgemodels._saved.model import prepared_of

R = json.loads(Path(__file__).with_name("transforms.json").read_text("utf-8"))
KEYS = {"unit": "firm", "time": "year"}
MONTHS = pd.date_range("2019-01-01", periods=30, freq="MS")
QUARTERS = pd.period_range("1990Q1", periods=30, freq="Q")
WEEKDAYS = pd.bdate_range("2020-01-01", periods=30)


@pytest.fixture
def panel():
    """Shuffled, with gaps, and with one missing x."""
    return pd.DataFrame(R["panel"])


def series(times):
    rng = np.random.default_rng(0)
    return pd.DataFrame({"t": times}).assign(x=rng.normal(size=30), y=rng.normal(size=30))


def earlier(table, name, lag):
    values = dict(zip(zip(table.firm, table.year, strict=True), table[name], strict=True))
    keys = zip(table.firm, table.year - lag, strict=True)
    return pd.Series([values.get(key, np.nan) for key in keys], table.index)


@pytest.mark.parametrize("term", R["shifts"])
def test_shifts_equal_plm(term, panel):
    expected = pd.DataFrame(R["shifts"][term], dtype=float).dropna()
    ours = rm.ridge(f"y ~ 0 + {term}", panel, **KEYS).design_matrix()
    assert_array_equal(ours.index, expected.index)
    assert_allclose(ours, expected, atol=1e-11)


def test_a_dynamic_panel_on_its_index_equals_plm(panel):
    model = rm.ridge("y ~ lag(y) + lag(x, 0:1) | firm", panel.set_index(["firm", "year"]), **KEYS)
    assert_allclose(model.fit(k=0).params, R["within"], rtol=1e-9)
    assert model.terms == {"lag(y)": ["lag(y)"], "lag(x, 0:1)": ["lag(x, 0)", "lag(x, 1)"]}


def test_lag_terms_and_keys(panel):
    model = rm.ridge("y ~ lag(x,c(0:1,3)) + lead(y) + d(x)", panel, subset="year != 2007", **KEYS)
    prepared = prepared_of(model)
    assert prepared.design.lag_terms == {"lag(x, c(0:1, 3))": (0, 1, 3), "lead(y)": (-1,)}
    keys, used = prepared.rows.keys, panel.loc[prepared.rows.labels]
    assert_array_equal(keys.time, used.year - used.year.min())
    assert_array_equal(keys.unit, np.unique(used.firm, return_inverse=True)[1])
    assert list(keys.periods) == sorted(set(used.year))


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(-3, 3), st.sampled_from([0, 10**6]))
def test_lags_follow_keys_in_any_order(seed, lag, apart):
    rng = np.random.default_rng(seed)
    firm, year = np.divmod(rng.permutation(240)[:200], 12)
    table = pd.DataFrame({"firm": firm + 10**17, "year": year + apart * firm})
    table = table.assign(x=rng.normal(size=200), y=rng.normal(size=200))
    ours = rm.ridge(f"y ~ 0 + lag(x, {lag})", table, **KEYS).design_matrix()
    assert ours.iloc[:, 0].equals(earlier(table, "x", lag).dropna())


@pytest.mark.parametrize(
    "options", [{"cluster": "firm"}, {"cov_type": "HAC", "cov_kwds": {"maxlags": 2}}]
)
def test_shuffling_changes_nothing(options, panel):
    one, other = (
        rm.ridge("y ~ lag(x, 0:1) + diff(y) | firm", table, **KEYS).fit(k=0.1, **options)
        for table in (panel, panel.sort_values(["year", "firm"]))
    )
    assert_allclose(one.bse, other.bse, rtol=1e-9)
    assert_allclose(one.resid, other.resid[one.resid.index], atol=1e-10)
    assert one.summary().notes == other.summary().notes


@pytest.mark.parametrize(
    ("times", "step", "words"),
    [
        (np.arange(1850, 2000, 5), None, "5"),
        (MONTHS, None, "1 month"),
        (pd.date_range("2019", periods=30, freq="BME"), None, "1 month"),
        (pd.date_range("1990", periods=30, freq="YE"), None, "1 year"),
        (pd.date_range("2020", periods=30, freq="W"), None, "1 week"),
        (pd.date_range("2020-03-20", periods=30, tz="Europe/Berlin"), None, "1 day"),
        (pd.date_range("2020-10-24 12:00", periods=30, freq="h", tz="CET"), None, "1 hour"),
        (MONTHS.date, None, "1 month"),
        (pd.Series(MONTHS).astype("date32[pyarrow]"), None, "1 month"),
        (QUARTERS, None, "1 quarter"),
        (QUARTERS.astype(str), None, "1 quarter"),
        (MONTHS.strftime("%Y %b"), None, "1 month"),
        (MONTHS.strftime("%m/%d/%Y"), None, "1 month"),
        (MONTHS.strftime("%d.%m.%Y"), None, "1 month"),
        (MONTHS.strftime("%d-%b-%Y"), None, "1 month"),
        (pd.date_range("2020-10", periods=30, freq="W").strftime("%G-W%V"), None, "1 week"),
        ([f"{year}/{(year + 1) % 100:02}" for year in range(1990, 2020)], None, "1"),
        (MONTHS.year * 100 + MONTHS.month, "M", "1 month"),
        (MONTHS.year + MONTHS.month / 100, "M", "1 month"),
        (QUARTERS.year * 10 + QUARTERS.quarter, "Q", "1 quarter"),
        (1990 + np.arange(30) / 4, "Q", "1 quarter"),
        (WEEKDAYS, "B", "1 weekday"),
    ],
)
def test_a_gap_is_a_gap_in_every_kind_of_time(times, step, words):
    table = series(times)
    model = rm.ridge("y ~ lag(x)", table.drop(9)[::-1], time="t", step=step)
    expected = table.x.shift().drop([0, 9, 10])[::-1]
    assert model.design_matrix()["lag(x)"].equals(expected)
    assert f"with a step of {words}." in " ".join(model.fit(k=0).summary().notes)


@pytest.mark.parametrize(
    ("times", "advice"),
    [
        (MONTHS.year * 100 + MONTHS.month, "step='M'"),
        (QUARTERS.year * 10 + QUARTERS.quarter, "step='Q'"),
        (WEEKDAYS, "step='B'"),
        (WEEKDAYS.strftime("%Y%m%d").astype(int), "step='B'"),
        (np.cumsum([2, 3] * 15), "step=1"),
    ],
)
def test_an_unclear_step_names_the_keyword(times, advice):
    table = series(times)
    with pytest.raises(rm.RidgeError, match=f"unclear.*{advice}"):
        rm.ridge("y ~ lag(x)", table, time="t")
    assert rm.ridge("y ~ lag(x)", table, time="t", step="rank").nobs == 29


def test_fiscal_years_that_end_in_different_months(panel):
    month = panel.firm.map({"a": 3, "b": 6, "c": 9, "d": 12})
    table = panel.assign(end=pd.to_datetime({"year": panel.year, "month": month, "day": 28}))
    with pytest.raises(rm.RidgeError, match="step='Y'"):
        rm.ridge("y ~ lag(x)", table, unit="firm", time="end")
    model = rm.ridge("y ~ lag(x)", table, unit="firm", time="end", step="Y")
    assert model.nobs == earlier(panel, "x", 1).count()


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda t: pd.concat([t, t[:1]]), KEYS, "is repeated"),
        (None, {"time": "year"}, "name the unit too"),
        (lambda t: t.assign(year=t.year.mask(t.index == 3)), KEYS, "'year' is missing in 1 row"),
        (lambda t: t.assign(firm=t.firm.mask(t.index == 3)), KEYS, "'firm' is missing in 1 row"),
        (lambda t: t.assign(year="w" + t.year.astype(str)), KEYS, "order in time is unclear"),
        (None, {"unit": "firms", "time": "year"}, "Did you mean 'firm'"),
        (None, {"unit": ["firm"]}, "the name of one column"),
        (None, {"unit": "year", "time": "year"}, "both name 'year'"),
        (None, {"step": 1}, "needs time"),
        (None, {**KEYS, "step": "monthly"}, "step must be"),
        (None, {**KEYS, "step": 2}, "no whole number of steps"),
        (None, {**KEYS, "subset": "year"}, "true or false"),
        (None, {**KEYS, "subset": np.arange(41)}, "true or false"),
        (None, {**KEYS, "subset": [True]}, "each of the 41 rows"),
        (None, {**KEYS, "subset": "year > 2050"}, "subset leaves out 41"),
    ],
)
def test_bad_keys(change, options, message, panel):
    with pytest.raises(rm.RidgeError, match=re.escape(message)):
        rm.ridge("y ~ lag(x)", change(panel) if change else panel, **options)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        ("log(lag(x, 1:2))", "outermost call"),
        ("lag(x, c(1, 1))", "twice"),
        ("lag(firm, 1:2)", "one column of numbers"),
        ("lag(y, 0:2)", "the response itself"),
        ("diff(x, 0)", "at least 1"),
        ("lag(poly(x, 2))", "innermost"),
        ("lag(x, 0:1e9)", "the limit"),
    ],
)
def test_bad_lags(term, message, panel):
    with pytest.raises(rm.RidgeError, match=message):
        rm.ridge(f"y ~ {term}", panel, **KEYS)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t, "unit='firm' and time='year'"),
        (lambda t: t.set_index(["firm", "year"]), "unit='firm' and time='year'"),
        (lambda t: t.rename(columns={"firm": "Land", "year": "Jahr"}), "'Land' by 'Jahr'"),
        (lambda t: t.sort_values("firm").drop(columns="year"), "a panel of 'firm'"),
        (lambda t: t[t.firm == "a"].sort_values("year")[::-1], "runs backward"),
        (lambda t: t[t.firm == "a"], "out of order"),
        (lambda t: series(MONTHS[::-1]).set_index("t").rename_axis(None), "runs backward"),
    ],
)
def test_lags_by_row_warn(change, message, panel):
    with pytest.warns(rm.RidgeWarning, match=message):
        rm.ridge("y ~ diff(x)", change(panel))


def test_one_series_by_year_and_quarter_does_not_warn(check):
    table = series(QUARTERS).assign(year=QUARTERS.year, quarter=QUARTERS.quarter).drop(columns="t")
    check(rm.ridge("y ~ diff(x)", table), table.y, table.x.diff())


def test_unit_alone_moves_by_row_within_it(panel, check):
    table = panel.sort_values("year")
    check(rm.ridge("y ~ lag(x)", table, unit="firm"), table.y, table.x.groupby(table.firm).shift())


def test_predictions_draw_on_the_fitted_table(panel):
    old, new = panel[panel.year < 2011], panel[panel.year >= 2011]
    fit = rm.ridge("y ~ lag(y) + lag(diff(x))", old, **KEYS).fit(k=0.1)
    a, b, c = fit.params
    change = earlier(panel, "x", 1) - earlier(panel, "x", 2)
    expected = (a + b * earlier(panel, "y", 1) + c * change)[new.index]
    assert expected.count() > 2
    assert_allclose(fit.predict(new), expected)
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict(new), expected)
    # With keys alone, the first period ahead is known, and the second is not.
    assert_allclose(fit.predict(new[["firm", "year"]]), expected.mask(new.year > 2011))
    assert_allclose(fit.predict(old[["firm", "year"]]).dropna(), fit.fittedvalues)
    assert np.isnan(fit.predict({"firm": "unseen", "year": 2005})).all()


def test_new_rows_override_fitted_ones_and_need_their_own_values():
    table = series(QUARTERS)
    fit = rm.ridge("y ~ 0 + lag(x, 0:1)", table, time="t").fit(k=0)
    now, before = fit.params
    new = {"t": ["1997Q2", "1997Q3"], "x": [1, 2]}
    assert_allclose(fit.predict(new), [now + before * table.x[28], 2 * now + before])
    with pytest.raises(rm.RidgeError, match="no column 'x'"):
        fit.predict({"t": "1997Q3"})
    with pytest.raises(rm.RidgeError, match="no column 't'"):
        fit.predict({"x": 1})


def test_subset_equals_r(survey):
    fit = rm.ridge("y ~ poly(x, 2) + g", survey, subset="a > 1 & g != 'p'").fit(k=0)
    assert fit.nobs == R["subset"]["nobs"]
    assert_allclose(fit.params, R["subset"]["coef"], rtol=1e-9)


@pytest.mark.parametrize("form", [str, pd.Series.sort_values, list])
def test_subset_comes_after_lags_and_outlasts_drop_and_pickle(form, panel, check):
    late = panel.year >= 2005
    subset = "year >= 2005" if form is str else form(late)
    model = rm.ridge("y ~ lag(x) + year", panel, subset=subset, **KEYS)
    smaller = pickle.loads(pickle.dumps(model)).drop("year")
    check(smaller, panel.y.where(late), earlier(panel, "x", 1))
    notes = " ".join(smaller.fit(k=0).summary().notes)
    assert f"leaves out {(~late).sum()} rows" in notes
    assert f"{earlier(panel, 'x', 1)[late].isna().sum()} rows were dropped for missing" in notes
    assert "unit firm (4 units)" in notes


def test_index_levels_serve_as_columns(panel):
    table = panel.assign(w=np.arange(41.0) + 1, era=panel.year // 4)
    fits = [
        rm.ridge("y ~ x + year + C(era) | firm", t, weights="w", subset="year > 2001").fit(
            k=0.1, cluster="year"
        )
        for t in (table, table.set_index(["firm", "year", "w", "era"]))
    ]
    assert_allclose(fits[0].bse, fits[1].bse)
    assert_allclose(fits[0].predict(table[:3].set_index("x")), fits[1].predict(table[:3]))


def test_dot_leaves_out_the_keys(panel):
    assert rm.ridge("y ~ .", panel, **KEYS).exog_names == ["Intercept", "x"]


@pytest.mark.parametrize(
    ("times", "step"),
    [
        (QUARTERS.year * 100 + QUARTERS.quarter, "Q"),
        (QUARTERS.year * 100 + QUARTERS.month, "Q"),
        (MONTHS.strftime("%y%m").astype(int), "rank"),
        (MONTHS[:8].strftime("%m/%d/%Y"), "M"),
        (pd.Categorical.from_codes(range(12), [f"w{n}" for n in range(12)], ordered=True), "rank"),
    ],
)
def test_the_step_that_a_refusal_names_gives_the_right_lags(times, step, data):
    table = data[: len(times)].assign(t=times)
    with pytest.raises(rm.RidgeError, match=rf"step=('M' or )?'{step}'"):
        rm.ridge("y ~ lag(x)", table, time="t")
    model = rm.ridge("y ~ lag(x)", table[::-1], time="t", step=step)
    assert_array_equal(model.exog[::-1, 1], table.x[:-1])
    fit = model.fit(k=0)
    assert_allclose(fit.predict(table[-1:]), fit.fittedvalues[:1])


def test_a_quarter_may_come_before_its_year(data):
    table = data[:30].assign(t=QUARTERS.strftime("Q%q %Y"))
    model = rm.ridge("y ~ diff(x, 1, 2)", table[::-1], time="t")
    assert_allclose(model.exog[::-1, 1], np.diff(table.x, 2))


def test_subtracting_one_lag_of_a_range_warns(panel):
    with pytest.warns(rm.RidgeWarning, match="subtracting it changes nothing"):
        rm.ridge("y ~ lag(x, -1:1) - lag(x, -1)", panel, **KEYS)


@pytest.mark.parametrize("keys", [{}, KEYS])
def test_pandas_methods_that_cross_units_warn(keys, panel):
    table = panel.sort_values(["firm", "year"])
    with pytest.warns(rm.RidgeWarning, match="'x.diff..' moves by row.*looks like a panel"):
        rm.ridge("y ~ x.diff()", table, **keys)
    rm.ridge("y ~ x.groupby(firm).diff()", table, **keys)


def test_a_subset_may_be_written_in_words(data):
    table = data.assign(a=data.z > 0, b=data.x > 5)
    assert rm.ridge("y ~ w", table, subset="a and not b").nobs == (table.a & ~table.b).sum()


def test_earlier_float32_values_compare_as_in_the_fit(data):
    series = data.assign(year=np.arange(48), rate=np.resize(np.float32([0.5, 0.3]), 48))
    fit = rm.ridge("y ~ I(lag(rate) <= 0.3)", series, time="year").fit(k=0)
    predicted = fit.predict({"year": [48, 49], "rate": [0.3, 0.5]})
    assert_allclose(predicted, data.y[2::2].mean())
