"""The data sets and the public names."""

import inspect

import pytest
import statsmodels.api as sm
from numpy.testing import assert_array_equal

import ridgemodels as rm


@pytest.mark.parametrize("name", rm.datasets.names())
def test_each_data_set_is_described(name):
    text = rm.datasets.describe(name)
    assert all(heading in text for heading in ("Source:", "Columns:", "Terms of use:"))
    assert all(column in text for column in rm.datasets.load(name).columns)


def test_longley_is_statsmodels(longley):
    assert_array_equal(longley, sm.datasets.longley.load().data)


@pytest.mark.parametrize(("ours", "theirs"), [("grunfeld", "grunfeld"), ("macro", "macrodata")])
def test_the_panel_and_the_series_are_statsmodels(ours, theirs):
    expected = getattr(sm.datasets, theirs).load_pandas().data
    assert_array_equal(rm.datasets.load(ours)[expected.columns], expected)


def test_macro_dates_begin_their_quarters():
    macro = rm.datasets.load("macro")
    assert_array_equal(macro.date.dt.year, macro.year)
    assert_array_equal(macro.date.dt.month, 3 * macro.quarter - 2)


def test_unknown_data_set():
    with pytest.raises(rm.RidgeError, match="Did you mean 'longley'"):
        rm.datasets.load("longly")


@pytest.mark.parametrize("name", rm.__all__)
def test_public_names_are_documented(name):
    public = getattr(rm, name)
    members = vars(public).items() if inspect.isclass(public) else []
    assert public.__doc__
    assert [key for key, value in members if key[0] != "_" and not value.__doc__] == []
