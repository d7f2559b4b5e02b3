"""Dates, row labels, long identifiers and text that is not what it seems."""

import datetime
import pickle
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose

import ridgemodels as rm

MONTHS = pd.Series(pd.date_range("2015-01-01", periods=48, freq="MS"))
DAYS = (MONTHS - MONTHS[0]).dt.days
DATES = {
    "seconds": MONTHS.astype("M8[s]"),
    "nanoseconds": MONTHS.astype("M8[ns]"),
    "zoned": MONTHS.dt.tz_localize("Asia/Tokyo"),
    "periods": MONTHS.dt.to_period("M"),
    "date objects": MONTHS.dt.date,
    "Arrow": MONTHS.astype("date32[pyarrow]"),
}


def column(term, table, **options):
    matrix = rm.ridge(f"y ~ 0 + {term}", table, **options).design_matrix()
    return matrix.iloc[:, -1].to_numpy()


@pytest.mark.parametrize("kind", DATES)
def test_a_trend_in_dates_is_a_trend_in_days(kind, data):
    table = data.assign(t=DATES[kind].where(data.index != 5), days=DAYS.where(data.index != 5))
    ours = rm.ridge("y ~ poly(t, 2) + center(t):x + ns(t, knots='2016-01-01'):z", table).fit(k=0.1)
    plain = rm.ridge("y ~ poly(days, 2) + center(days):x + ns(days, knots=365):z", table).fit(k=0.1)
    assert_allclose(ours.params, plain.params)
    ours = pickle.loads(pickle.dumps(ours))
    for other in ("nanoseconds", "periods"):
        assert_allclose(ours.predict(data.assign(t=DATES[other])[-2:]), plain.fittedvalues[-2:])


@pytest.mark.parametrize("kind", DATES)
def test_dates_compare_alike(kind, data):
    table, march = data.assign(t=DATES[kind], u=DATES["periods"][::-1].array), MONTHS == "2016-03"
    context = {"day": datetime.date(2016, 3, 1)}
    for test in ("t == '2016-03-01'", "t %in% c('2016-03')", "t == day", "t in [day]"):
        assert_allclose(column(f"I({test})", table, context=context), march)
    assert_allclose(column("I(t > u)", table), data.index > 23)
    assert_allclose(column("I((t - as.Date('2015-01-01')).dt.days)", table), DAYS)
    assert_allclose(column("I((t - min(t)).dt.days + t.dt.year)", table), DAYS + MONTHS.dt.year)
    with pytest.raises(rm.RidgeError, match="sets dates beside 2016"):
        rm.ridge("y ~ I(t > 2016)", table)


def test_a_period_equals_the_dates_within_it(data):
    table = data.assign(t=DATES["periods"], end=MONTHS + pd.offsets.MonthEnd())
    context = {"day": datetime.date(2016, 3, 15), "month": pd.Period("2016-03")}
    for test in ("t == day", "t == '2016-03-15'", "end == month", "end == t & t %in% c(day)"):
        assert_allclose(column(f"I({test})", table, context=context), MONTHS == "2016-03")


def test_the_advice_on_dates_survives_prediction(data):
    table = data.assign(t=MONTHS)
    with pytest.raises(rm.RidgeError, match=r"center\(x\)"):
        rm.ridge("y ~ as.numeric(t)", table)
    fit = rm.ridge("y ~ center(t)", table).fit(k=0)
    assert_allclose(fit.predict(table[-1:]), np.polyval(np.polyfit(DAYS, data.y, 1), DAYS[47]))


@pytest.mark.parametrize(
    "labelled",
    [lambda t: t.sort_values("x"), lambda t: t.set_index(["g", "i"]), lambda t: t[::2]],
    ids=["sorted", "repeated labels", "some rows"],
)
def test_code_sees_the_tables_own_index(labelled, data):
    table = labelled(data)
    context = {
        "less_z": lambda x: x - table.z,
        "fresh": lambda x: pd.Series(np.cumsum(x.to_numpy())),
        "other": table.w,
    }
    by_level = table.x.groupby(level=0).transform("mean")
    for term, expected in {
        "x.groupby(level=0).transform('mean')": by_level,
        "less_z(scale(x, center=FALSE, scale=2))": table.x / 2 - table.z,
        "I(fresh(x) * other + x[0])": table.x.cumsum() * table.w + table.x.iloc[0],
        "ifelse(z > 0 & fresh(x) > 50, x, 0)": table.x * ((table.z > 0) & (table.x.cumsum() > 50)),
    }.items():
        assert_allclose(column(term, table, context=context), expected, err_msg=term)


def test_a_function_that_reorders_is_matched_by_label(data):
    table = data.sort_values("x")
    context = {"running": lambda x: x.sort_index().cumsum(), "less_z": lambda x: x - data.z}
    assert_allclose(column("running(x)", table, context=context), data.x.cumsum()[table.index])
    assert_allclose(column("less_z(x)", table, context=context), table.x - table.z)


@pytest.mark.parametrize(
    "pattern", ["{}", "{}.to_numpy()", "{}.reset_index(drop=True)", "center({})", "np.array({})"]
)
def test_rows_by_group_are_never_taken_by_position(pattern, data):
    term = pattern.format("x.groupby(g).rolling(2).mean()")
    with pytest.raises(rm.RidgeError, match="another order"):
        rm.ridge(f"y ~ {term}", data)
    table = data.sort_values("g", kind="stable")
    assert rm.ridge(f"y ~ {term}", table).nobs == 45


def test_the_advice_on_rows_by_group_gives_pandas_column(data):
    table, term = data.sort_values("x").assign(b=data.z > 0), "x.groupby(g).rolling(2).mean()"
    with pytest.raises(rm.RidgeError, match=re.escape(".droplevel([0])")):
        rm.ridge(f"y ~ {term}", table)
    expected = table.x.groupby(table.g).transform(lambda x: x.rolling(2).mean()).dropna()
    for ending in (".droplevel([0])", ".reset_index(level=0, drop=True).sort_index()"):
        assert_allclose(column(term + ending, table), expected)
    assert_allclose(column("x.groupby(g).cumsum()", table), table.x.groupby(table.g).cumsum())
    assert_allclose(column("I(x - x[b].mean())", table), table.x - table.x[table.b].mean())


@pytest.mark.parametrize(
    "form",
    [
        lambda t: t,
        lambda t: t.astype({"id": "uint64"}),
        lambda t: t.assign(id=t.id.map(Decimal)),
        lambda t: pl.from_pandas(t).with_columns(pl.col("id").cast(pl.Decimal(20, 0))),
    ],
    ids=["int64", "uint64", "decimals", "Polars"],
)
def test_long_identifiers_keep_their_digits(form, data):
    table = form(data.assign(id=data.i + 10**17))
    context = {"last": lambda x: x % 10, "square": lambda x: x * x}
    for term, expected in {
        "x.groupby(id).transform('mean')": data.x.groupby(data.i).transform("mean"),
        "I(id == 100000000000000001)": data.i == 1,
        "I(id %in% c(10^17 + 2))": data.i == 2,
        "I(id %% 10 + id - min(id))": 2 * data.i,
        "last(ifelse(z > 0, id, 7))": data.i.where(data.z > 0, 7),
        "square(id)": np.full(48, 1e34),
    }.items():
        assert_allclose(column(term, table, context=context), expected, err_msg=term)
    model = rm.ridge("y ~ x", table)
    assert_allclose(model.fit(k=0, cluster="id").bse, model.fit(k=0, cluster="i").bse)


def test_float32_compares_as_in_pandas_and_computes_in_full(data):
    rate = pd.Series(np.resize(np.array([0.1, 0.3, 0.4, 0.7], "f4"), 48))
    table = data.assign(r=rate)
    for term in ("I(r <= 0.3)", "I(r %in% c(0.1, 0.3))", "r.between(0.1, 0.3)", "I(0.3 >= r)"):
        assert_allclose(column(term, table), rate <= 0.3, err_msg=term)
    assert_allclose(column("cut(r, c(0, 0.3, 1))", table), rate > 0.3)
    wide = rate.astype(float)
    assert_allclose(
        column("I(log(r) + r^2 + r.cumsum())", table),
        np.log(wide) + wide**2 + wide.cumsum(),
        rtol=1e-14,
    )


def test_whole_doubles_are_named_either_way(data):
    table = data.assign(c=4.0 + 2 * (data.index % 3))
    for term in (
        "relevel(c, ref='6')",
        "factor(c, levels=c('6', '4', '8'))",
        "C(c, Treatment('6'))",
    ):
        assert [name[-7:] for name in rm.ridge(f"y ~ {term}", table).exog_names[1:]] == [
            "[T.4.0]",
            "[T.8.0]",
        ]
    fit = rm.ridge("y ~ C(c)", table, penalty_factor={"C(c)[T.6]": 0}).fit(k=1)
    assert_allclose(fit.t_test("C(c)[T.8] = 0").effect, fit.params["C(c)[T.8.0]"])


@pytest.mark.parametrize("mark", [".", "", " ", "NA", "n/a", "..", ".b", "#N/A", "-"])
def test_missing_marks_are_never_levels(mark, data, check):
    table = data.assign(v=pd.Series([mark, "1", 2.5, "4"] * 12, dtype=object))
    for formula in ("y ~ v", "v ~ x", "y ~ log(v)"):
        with pytest.raises(rm.RidgeError, match=f"{re.escape(repr(mark))}.*pd.to_numeric"):
            rm.ridge(formula, table)
    check(rm.ridge("y ~ as.numeric(v)", table), data.y, [np.nan, 1, 2.5, 4] * 12)


def test_coercing_is_not_advised_where_it_would_lose_numbers(data):
    with pytest.raises(rm.RidgeError, match="take out its separators"):
        rm.ridge("y ~ v", data.assign(v=[".", "1,500", "20"] * 16))


@pytest.mark.parametrize("twin", ["zürich", "Zürich ", "Zu\u0308rich", "Zürich\u200b"])
@pytest.mark.parametrize("formula", ["y ~ v", "y ~ x | v"])
def test_look_alike_levels_warn(twin, formula, data):
    with pytest.warns(rm.RidgeWarning, match="differ only in case"):
        rm.ridge(formula, data.assign(v=["Bern", "Zürich", twin] * 16))


def test_a_logical_without_its_lower_term_warns(data, check):
    table = data.assign(b=data.z > 0)
    for terms in ("b:x", "b + b:x", "I(z > 0):g"):
        with pytest.warns(rm.RidgeWarning, match="counts as 0 or 1"):
            rm.ridge(f"y ~ {terms}", table)
    check(rm.ridge("y ~ C(b):x", table), data.y, data.x * ~table.b, data.x * table.b)
    check(rm.ridge("y ~ x + b:x", table), data.y, data.x, data.x * table.b)


def test_what_a_file_declared_is_used(data, check):
    data["h"] = np.where(data.z > 0, "u", "v")
    table = data.astype({"g": "category", "h": "category"})
    sums = {"1": {"p": 1, "q": 0, "r": -1}, "2": {"p": 0, "q": 1, "r": -1}}
    table.attrs = {"codes": {"h": {"u": 1, "v": 0}}, "contrasts": {"g": sums}}
    check(rm.ridge("h ~ g", table), data.h == "u", *(data.g.map(one) for one in sums.values()))
    with pytest.warns(rm.RidgeWarning, match="contrasts saved with 'g'"):
        assert rm.ridge("y ~ g", table, subset="g != 'p'").exog_names[1:] == ["g[T.r]"]


@pytest.mark.parametrize("kind", DATES)
def test_methods_compare_dates_as_operators_do(kind, data):
    table, march = data.assign(t=DATES[kind]), MONTHS == "2016-03"
    for test in ("t.isin(['2016-03-01'])", "np.isin(t, ['2016-03-01'])", "t.eq('2016-03-01')"):
        assert_allclose(column(test, table), march)
    assert_allclose(column("t.between('2016-02-01', '2016-04-01', 'neither')", table), march)
    assert_allclose(column("t.dt.year", table), MONTHS.dt.year)


@pytest.mark.parametrize("kind", DATES)
def test_a_date_is_the_same_level_in_any_type(kind, data):
    table = data.assign(t=DATES[kind].iloc[data.i].array)
    for formula in ("y ~ x + C(t)", "y ~ x | t", "y ~ x | t^h"):
        fit = rm.ridge(formula, table).fit(k=0.1)
        for other in ("seconds", "periods"):
            new = data.assign(t=DATES[other].iloc[data.i].array)
            assert_allclose(fit.predict(new), fit.fittedvalues)


def test_durations_cannot_stand_for_dates(data):
    fit = rm.ridge("y ~ center(t)", data.assign(t=MONTHS)).fit(k=0)
    with pytest.raises(rm.RidgeError, match="Dates and durations"):
        fit.predict({"t": MONTHS.diff()})


@pytest.mark.skipif(pd.__version__ < "3", reason="written with pandas 3")
def test_a_first_release_pickle_keeps_its_trend_in_dates():
    # 6f090f3's rm.ridge("y ~ poly(t, 2)", table).fit(k=0), with these y and MONTHS in seconds.
    fit = pickle.loads(Path(__file__).with_name("poly_of_dates.pickle").read_bytes())
    expected = np.polyval(np.polyfit(DAYS[:8], [3, 1, 4, 1, 5, 9, 2, 6], 2), DAYS)
    for kind in ("seconds", "nanoseconds"):
        assert_allclose(fit.predict({"t": DATES[kind]}), expected)
    assert_allclose(pickle.loads(pickle.dumps(fit)).predict({"t": MONTHS}), expected)


def test_what_comes_from_float32_compares_as_in_pandas(data):
    r = pd.Series(np.resize(np.float32([0.1, -0.3, 0.3, 0.7]), 48))
    for test in ("abs(r) <= 0.3", "-r >= -0.3", "r * 2 <= 0.6", "r.abs().le(0.3)"):
        assert_allclose(column(f"I({test})", data.assign(r=r)), eval(test))


@pytest.mark.parametrize("kind", ["Arrow", "decimal"])
def test_identifiers_stay_apart_beside_a_missing_one(kind, data):
    first = 2**60 if kind == "Arrow" else 10**20
    ids = [None, *(first + i for i in data.i[1:].tolist())]
    held = pd.array(ids, "int64[pyarrow]") if kind == "Arrow" else [i and Decimal(i) for i in ids]
    table = data.assign(id=held)
    assert_allclose(column(f"I(id == {first + 1})", table), data.i[1:] == 1)
    means = data.x[1:].groupby(data.i).transform("mean")
    assert_allclose(column("x.groupby(id).transform('mean')", table), means)


def test_cluster_labels_stay_apart_beside_a_missing_one(data):
    ids = [None, *(2**60 + i for i in data.i[1:].tolist())]
    model = rm.ridge("y ~ x", data, subset=data.index > 0)
    for labels in (ids, pa.array(ids), pa.chunked_array([ids])):
        assert_allclose(model.fit(k=0, cluster=labels).bse, model.fit(k=0, cluster="i").bse)


def test_categories_that_are_numbers_with_missing_marks_warn(data):
    values = pd.Categorical([".", *map(str, np.arange(47) % 12)])
    with pytest.warns(rm.RidgeWarning, match="numbers as categories, with '.'"):
        rm.ridge("y ~ v", data.assign(v=values))


def test_clusters_that_are_lists_are_refused(data):
    table = data.assign(lists=[[i] for i in data.i])
    with pytest.raises(rm.RidgeError, match="clustering holds lists"):
        rm.ridge("y ~ x", table).fit(k=0.1, cluster="lists")


def test_subset_may_name_a_column_that_no_formula_could_spell_bare(data):
    table = data.assign(**{"keep#1": data.i > 0})
    assert rm.ridge("y ~ x", table, subset="keep#1").nobs == (data.i > 0).sum()
