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


PERIODS = [
    lambda i: 1990 + i,
    lambda i: 199001 + i,
    "{}/1/1959".format,
    lambda i: f"{1990 + i // 4} Q{i % 4 + 1}",
    "2020M{:02}".format,
    "2020-03-{:02}".format,
]
STATISTICS = ["SD", "Total", "Media", "Mean", "Sum", "Var", "Average", "Max"]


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


@st.composite
def downloads(draw):
    """A table with a key of dates or labels, and what its publisher adds to it."""

    def pick(*choices):
        return draw(st.sampled_from(choices))

    size, dated = draw(st.integers(4, 11)), draw(st.booleans())
    # Drawn by NumPy, as hypothesis favours equal values, among which any row is the mean.
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    columns = {"date": [*map(pick(*PERIODS), range(1, size + 1))]} if dated else {}
    if not dated or draw(st.booleans()):
        last = draw(st.lists(st.sampled_from(STATISTICS), min_size=1, max_size=3))
        columns["unit"] = ["IA", "KS", "MN", "MO", "ND", "NE", "OH", "OK", "TX", "UT"][
            : size - len(last)
        ] + last
    keys = len(columns)
    for name in ("Real price", "Nominal price", "Real wage"):
        columns[name] = (rng.integers(-90_000, 90_000, size) + 0.25).tolist()
    if draw(st.booleans()):
        columns["Policy dummy"] = rng.integers(0, 2, size).tolist()
        columns["Base level"] = [100] * size
    names, blanks = list(columns), [""] * (keys - 1)
    width = len(names) - keys
    heading = [names]
    if draw(st.booleans()):
        upper, lower = zip(*(name.split() for name in names[keys:]), strict=True)
        heading = [[""] * keys + [*upper], [*names[:keys], *lower]]
    elif dated:
        attributes = [
            ["Transform:", *blanks, *rng.integers(1, 8, width).tolist()],
            ["factors", *blanks, *rng.integers(0, 2, width).tolist()],
            ["Unit", *blanks, *["Percent"] * width],
            ["Release date", *blanks, *["01-02-2020"] * width],
        ]
        chosen = draw(st.lists(st.sampled_from(attributes), max_size=3, unique_by=str))
        heading = pick([names, *chosen], [*chosen, names])
    flags = {
        (draw(st.integers(0, size - 1)), draw(st.integers(keys, keys + 2))): pick("p", "b", "de")
        for _ in range(draw(st.integers(0, 4)))
    }
    return columns, heading, flags


def written(columns, dialect, heading=None, flags=()):
    marks = str.maketrans({",": dialect["thousands"], ".": dialect["decimal"]})

    def cell(value):
        if isinstance(value, str):
            return value
        return dialect["missing"] if np.isnan(value) else f"{value:,}".translate(marks)

    body = [[*map(cell, row)] for row in zip(*columns.values(), strict=True)]
    for row, column in flags:
        body[row][column] += f" {flags[row, column]}"
    rows = [*(heading or [list(columns)]), *body]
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


@settings(max_examples=40)
@given(downloads(), dialects())
def test_a_download_loses_no_row(tmp_path_factory, download, dialect):
    columns, heading, flags = download
    # Spaces cannot mark the empty cells of a heading, and dates are never grouped.
    dialect |= {"row_names": False, "sep": dialect["sep"].replace(" ", ",")}
    cells = {name: [*map(str, own)] if name == "date" else own for name, own in columns.items()}
    path = tmp_path_factory.getbasetemp() / "download.csv"
    path.write_bytes(written(cells, dialect, heading, flags))
    frame = rm.read(path, quiet=True)
    pd.testing.assert_frame_equal(frame, pd.DataFrame(columns), check_exact=True)


@settings(max_examples=120)
@given(tables(), dialects())
def test_round_trip(tmp_path_factory, columns, dialect):
    path = tmp_path_factory.getbasetemp() / "random.csv"
    path.write_bytes(written(columns, dialect))
    frame = rm.read(path, quiet=True)
    pd.testing.assert_frame_equal(frame.fillna(np.nan), pd.DataFrame(columns), check_exact=True)
