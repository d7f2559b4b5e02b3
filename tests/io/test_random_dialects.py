"""Random tables, written in random dialects, come back exactly."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

import ridgemodels as rm

NAMES = ["y", "x1", "log wage", "größe", "a.b", "price, net", "n;m", "Total", "note"]
WORDS = ["a", "New York", "Li, Al", "x;y", 'the "big" one', "Zürich", "Source", "A17"]
CELLS = [
    st.integers(-(10**9), 10**9),
    st.floats(allow_nan=False, allow_infinity=False),
    st.integers(-(10**8), 10**8).map(lambda cents: cents / 100),
    st.sampled_from(WORDS),
]


@st.composite
def tables(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=6, unique=True))
    size = draw(st.integers(3, 10))
    # The first column proves the decimal mark; without that, 1,234 is rightly refused.
    columns = {names[0]: [draw(st.integers(-999, 999)) + 0.25 for _ in range(size)]}
    for name in names[1:]:
        cells = draw(st.lists(draw(st.sampled_from(CELLS)), min_size=size, max_size=size))
        for row in draw(st.sets(st.integers(0, size - 1), max_size=2)):
            cells[row] = np.nan
        columns[name] = cells
    return columns


@st.composite
def dialects(draw):
    def pick(*choices):
        return draw(st.sampled_from(choices))

    sep, decimal = pick(",", ";", "\t", "|", " "), pick(".", ",")
    return {
        "sep": sep,
        "decimal": decimal,
        "thousands": pick("", "", ",.".replace(decimal, ""), "\xa0", "'"),
        "missing": pick("NA", ".", "#N/A", "NA" if sep == " " else ""),
        "quoting": pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL),
        "newline": pick("\n", "\r\n", "\r"),
        "encoding": pick("utf-8", "utf-8-sig", "utf-16", "cp1252"),
        "above": pick([], [], [["Wages"], []], [["Table 1: wages, by year"]]),
        "below": pick([], [], [[], ["Source: survey, 2020"]], [["* provisional"]]),
        "row_names": draw(st.booleans()),
        "gzip": draw(st.booleans()),
    }


def written(columns, dialect):
    marks = str.maketrans({",": dialect["thousands"], ".": dialect["decimal"]})

    def cell(value):
        if isinstance(value, str):
            return value
        return dialect["missing"] if np.isnan(value) else f"{value:,}".translate(marks)

    rows = [list(columns), *([*map(cell, row)] for row in zip(*columns.values(), strict=True))]
    if dialect["row_names"]:
        rows = [[i or "", *row] for i, row in enumerate(rows)]
        rows[0] = rows[0][dialect["sep"] == " " :]
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=dialect["sep"],
        quoting=dialect["quoting"],
        lineterminator=dialect["newline"],
    )
    writer.writerows([*dialect["above"], *rows, *dialect["below"]])
    data = text.getvalue().encode(dialect["encoding"])
    return gzip.compress(data, mtime=0) if dialect["gzip"] else data


@settings(max_examples=120)
@given(tables(), dialects())
def test_round_trip(tmp_path_factory, columns, dialect):
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_bytes(written(columns, dialect))
    frame = rm.read(path, quiet=True)
    pd.testing.assert_frame_equal(frame.fillna(np.nan), pd.DataFrame(columns), check_exact=True)
