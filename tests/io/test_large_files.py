"""A large file takes a faster parser, which must notice whatever the general one does."""

import numpy as np
import pandas as pd
import pytest

import ridgemodels as rm
from ridgemodels.io import _fast, _source

N = 3000


@pytest.fixture(autouse=True, params=sorted({False, _fast._PANDAS_IS_BEST}), ids="pandas={}".format)
def parser(request, monkeypatch):
    """Try each parser that this pandas allows, and leave a small file on disk like a large one."""
    monkeypatch.setattr(_fast, "_PANDAS_IS_BEST", request.param)
    monkeypatch.setattr(_source, "_HEAD_BYTES", 1 << 16)


@pytest.fixture(scope="module")
def large():
    rng = np.random.default_rng(0)
    town = rng.choice(["Rome", "New York", "Zürich"], N)
    return pd.DataFrame(
        {
            "town": town,
            "n": rng.integers(0, 99, N),
            "x": rng.normal(size=N),
            "y": rng.normal(size=N),
        }
    )


def with_line(data, line, at=N - 5):
    lines = data.to_csv(index=False).splitlines()
    return "\n".join([*lines[: at + 1], line, *lines[at + 1 :], ""])


@pytest.mark.parametrize(
    "keywords", [{"index": False}, {}, {"sep": ";", "decimal": ","}, {"quoting": 1}]
)
def test_regular_file_skips_the_general_reader(keywords, large, read, assert_same, monkeypatch):
    monkeypatch.delattr(_source.InputFile, "content")
    assert_same(read(large.to_csv(**keywords)), large)


@pytest.mark.parametrize(
    ("line", "at"),
    [(",,,", N - 5), ("  ", N - 5), ("Source: survey,,,", N), ("Provisional figures for 2020", N)],
)
def test_late_row_that_is_not_data(line, at, large, read, assert_same):
    assert_same(read(with_line(large, line, at)), large)


def test_late_total(large, read, assert_same):
    total = f"Total,{large.n.sum()},{large.x.sum()},{large.y.sum()}"
    assert_same(read(with_line(large, total, N)), large)


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("Oslo\xa0,1,2,3", ["Oslo", 1, 2, 3]),
        (" Oslo ,1.5,2,3", ["Oslo", 1.5, 2, 3]),
        ('"a\nb",1,"1,234.5",3', ["a\nb", 1, 1234.5, 3]),
        (' "Oslo",1,2,3', ["Oslo", 1, 2, 3]),
    ],
)
def test_late_cell_of_another_kind(line, expected, large, read):
    assert read(with_line(large, line)).iloc[N - 5].tolist() == expected


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Rome,1,oops,3", "'oops' in line 2,997"),
        ("\nRome,0x1F,2,3", "'0x1F' in line 2,998"),
        ("Rome,1,2,3,4", "Line 2,997 has 5 fields"),
        ("Rome,1,2", "Line 2,997 has 3 fields"),
        ('"Rome,1,2,3', "Line 2,997 opens a quote"),
    ],
)
def test_late_fault_is_placed(line, message, large, read):
    with pytest.raises(rm.RidgeError, match=message):
        read(with_line(large, line))


def test_long_columns_keep_their_notes_in_order(read):
    frame = read("a,b,c\n" + "1,2,3\n" * 110_000 + "NULL,7,..\n")
    assert frame.sum().tolist() == [110_000, 220_007, 330_000]
    assert frame.attrs["read"].endswith("'NULL' in 'a' as missing; read '..' in 'c' as missing.")


def test_late_leading_zero(large, read):
    frame = read(with_line(large.assign(n=large.n + 10_000), "Rome,01001,2,3"))
    assert frame.n[N - 5] == "01001"


def test_gaps_in_whole_numbers_prove_no_decimal_mark(read):
    with pytest.raises(rm.RidgeError, match="ambiguous"):
        read("x,y\n" + '5,"1,234"\n' * 8000 + ',"1,234"\n5,"1,234"\n')


def test_late_code_page(large, read):
    content = with_line(large.assign(town="Rome"), "Zürich,1,2,3").encode("cp1252")
    assert read(content).town[N - 5] == "Zürich"
