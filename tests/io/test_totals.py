"""Rows of totals are left out, and observations that resemble them are kept."""

import numpy as np
import pandas as pd
import pytest


def table(rows):
    rng = np.random.default_rng(rows)
    columns = {"y": rng.normal(size=rows).round(2), "x": rng.integers(10, 900, rows)}
    return pd.DataFrame({"g": rng.choice(["a", "b"], rows), **columns})


@pytest.mark.parametrize("rows", [8, 9000])
@pytest.mark.parametrize("dialect", [{}, {"sep": ";", "decimal": ","}])
@pytest.mark.parametrize("label", ["Total (all regions)", "United States", None])
@pytest.mark.parametrize("first", [False, True])
def test_a_total_under_any_label(read, assert_same, rows, dialect, label, first):
    data = table(rows)
    total = pd.DataFrame({"g": [label], "y": round(data.y.sum(), 2), "x": data.x.sum()})
    if label is None:
        data, total = data[["y", "x"]], total[["y", "x"]]
    text = pd.concat([total, data] if first else [data, total]).to_csv(index=False, **dialect)
    found = read(text)
    assert_same(found, data)
    assert f"left out line {2 if first else rows + 2:,}" in found.attrs["read"]
    assert len(read(text, **{"skip" if first else "footer": 0})) == rows + 1


@pytest.mark.parametrize(
    "last",
    [
        ",3,5",
        ",12,",
        "Moyenne,3,5",
        "Std. Dev.,2.16,2.58",
        "Mean,3,5\nVariance,4.667,6.667",
    ],
)
def test_other_statistics(read, last):
    found = read(f"year,y,x\n2001,1,2\n2002,2,4\n2003,3,8\n2004,6,6\n{last}\n")
    assert found.to_dict("list") == {
        "year": [2001, 2002, 2003, 2004],
        "y": [1, 2, 3, 6],
        "x": [2, 4, 8, 6],
    }


@pytest.mark.parametrize(
    "text",
    [
        "y,x\n" + "".join(f"{2**i},{3 * 2**i}\n" for i in range(14)),
        "y,x\n1,-1\n2,2\n-1,2\n-1,-1\n1,2\n",
        "y,d,e\n5,0,0\n7,1,0\n3,0,1\n4,0,0\n9,1,1\n",
        "y,a,b\n3,10,1\n5,30,1\n4,10,3\n9,30,3\n6,20,2\n",
        "name,y,d\nAnn,12,1\nBob,25,0\nEve,31,1\nMax,47,1\n",
        "y,x\n0,0\n1,1\n1,1\n1987,1985\n1990,1988\n",
        "state,d,y\nIA,0,20.2\nIA,1,21.1\nKS,0,19.1\nKS,1,20.6\nSD,0,20.7\nSD,1,21.2\n",
        "firm,listed,y\nBP,1,4.5\nEni,1,2.5\nShell,1,3.1\nTotal,1,7.2\n",
        "sector,year,d,y\nBanks,2020,0,4.5\nCars,2020,1,2.5\nFood,2020,1,3.1\nMedia,2020,1,7.2\n",
    ],
    ids=[
        "doubling",
        "both signs",
        "dummies",
        "centre point",
        "Max",
        "two giants",
        "SD",
        "Total",
        "Media",
    ],
)
def test_observations_that_resemble_totals(read, text):
    assert len(read(text)) == text.count("\n") - 1


@pytest.mark.parametrize(
    "text",
    [
        "state,y\nND,12.4\nOH,3.1\nPA,19.6\nSD,8.3\n",
        "state,y\nND,12.4\nOH,9.1\nPA,15.6\nSD,3.3\n",
        "sector,y\nBanks,4.5\nCars,1.2\nFood,9.9\nMedia,5.2\n",
        "area,y,n\nAin,14,2\nJura,11,4\nLot,17,6\nVar,9,4\n",
    ],
)
def test_a_name_that_matches_its_statistic_by_chance_is_kept(read, text):
    frame = read(text)
    assert len(frame) == 4
    assert "kept line 5" in frame.attrs["read"]


@pytest.mark.parametrize("last", ["Media,5.233", "SD,4.447", "Var,19.773", "Media,5.23\nSD,4.45"])
def test_a_name_that_matches_to_more_digits_is_a_statistic(read, last):
    assert read(f"g,y\na,4.5\nb,1.2\nc,10.0\n{last}\n").y.tolist() == [4.5, 1.2, 10]
