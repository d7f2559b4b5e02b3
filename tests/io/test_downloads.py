"""The layouts in which statistical offices and data libraries publish. The values are invented."""
# ruff: noqa: E501

import csv
import io
import re

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ridgemodels as rm

A = [56.12, 48.3, 43.94, 59.97, 49.16, 48.83]
B = [2.5, -1.25, 0.75, 3.5, -0.5, 1.75]
YEARS = [str(year) for year in range(1990, 1996)]
DAYS = [f"2020-01-0{day}" for day in range(1, 7)]
MONTHS = [f"19900{month}" for month in range(1, 7)]
US_DAYS = [f"{month}/1/1990" for month in range(1, 7)]
LANDS = ["Aland", "Beland", "Celand", "Deland", "Eland", "Efland"]


def lines(keys, form="{},{},{}"):
    return "".join(form.format(*row) + "\n" for row in zip(keys, A, B, strict=True))


# Each layout, and the names of the columns that must hold A and B.
LAYOUTS = {
    "transformation codes": ("sasdate,OUT,RATE\nTransform:,5,2\n" + lines(US_DAYS) + ",,\n", "OUT,RATE"),
    "two rows of codes": ("sasdate,OUT,RATE\nfactors,0,1\ntransform,5,2\n" + lines(US_DAYS), "OUT,RATE"),
    "codes, saved with an index": (
        ",sasdate,OUT,RATE\n0,Transform:,5,2\n" + lines(f"{i},{d}" for i, d in enumerate(US_DAYS, 1)),
        "OUT,RATE",
    ),
    "codes beside dates in the last column": ("RATE,OUT,sasdate\n2,5,Transform:\n" + lines(US_DAYS, "{2},{1},{0}"), "OUT,RATE"),
    "codes without a label": ("date,OUT,RATE,Z\n,5,2,1\n" + lines(DAYS, "{},{},{},1.5"), "OUT,RATE"),
    "codes under quarters": ("date,OUT,RATE\ntcode,5,2\n" + lines(f"{y}:Q1" for y in YEARS), "OUT,RATE"),
    "a key to the series": (
        "Graph Observations,,\nLink: example,,\n,,\nOUT,\"Output, Monthly\",\nRATE,\"Rate, Monthly\",\n,,\n"
        "Frequency: Monthly,,\nobservation_date,OUT,RATE\n" + lines(DAYS),
        "OUT,RATE",
    ),
    "a key to one series": (
        "Graph Observations,\n,\nOUT,An index\n,\nFrequency: Monthly,\nobservation_date,OUT\n"
        + lines(DAYS, "{},{}"),
        "OUT",
    ),
    "attributes under the names": (
        "Title,Gross output,Bank rate\nCDID,AB12,CD34\nPreUnit,£,\nUnit,m,%\n"
        "Release date,01-02-2020,01-02-2020\nNext release,1 March 2020,1 March 2020\n"
        "Important notes,,\n" + lines(YEARS),
        "AB12,CD34",
    ),
    "attributes of one series": (
        "Title,Gross output\nCDID,AB12\nSource dataset ID,XY\nPreUnit,\nUnit,m\n"
        "Release date,01-02-2020\nNext release,1 March 2020\nImportant notes,\n"
        + lines([f"{y} JAN" for y in YEARS], "{},{}"),
        "AB12",
    ),
    "attributes above the names": (
        "Series Description,Ten-year yield,Spread\nUnit:,Percent:_Per_Year,Percent:_Per_Year\n"
        "Multiplier:,1,1\nCurrency:,NA,NA\nUnique Identifier: ,H/H/Y10_N.B,H/H/S_N.B\n"
        "Time Period,Y10_N.B,S_N.B\n" + lines(DAYS),
        "Y10_N.B,S_N.B",
    ),
    "attributes above one name": (
        "Series Description,Ten-year yield\nUnit:,Percent\nMultiplier:,1\nCurrency:,NA\n"
        "Unique Identifier: ,H/H/Y10\nTime Period,Y10\n" + lines(DAYS, "{},{}"),
        "Y10",
    ),
    "identifiers last": (
        ",Output ; Total,Rate ; Total\nUnit,$ Millions,Percent\nSeries Type,Trend,Trend\n"
        "Collection Month,3,3\nSeries Start,Mar-1990,Mar-1990\nNo. Obs,6,6\nSeries ID,A1X,A2Y\n"
        + lines(f"Mar-{y}" for y in YEARS),
        "A1X,A2Y",
    ),
    "descriptions under the names": (
        "year,out,rate\nYear,Real output,Policy rate\n,bn USD,percent\n" + lines(YEARS),
        "out,rate",
    ),
    "descriptions over a panel": (
        "land,year,out,rate\nCountry name,Calendar year,Real output,Policy rate\n"
        + lines(f"{land},{y}" for land in LANDS[:2] for y in YEARS[:3]),
        "out,rate",
    ),
    "one ticker": ("Price,Close,High\nTicker,XYZ,XYZ\nDate,,\n" + lines(DAYS), "Close,High"),
    "tickers": (
        "Price,Close,Close,High,High\nTicker,AB,CD,AB,CD\nDate,,,,\n"
        + lines([f"{day} 09:30:00-05:00" for day in DAYS], "{0},{1},1.5,2.5,{2}"),
        "Close AB,High CD",
    ),
    "a second block": (
        "This file was made from returns, in per cent.\nThe bill rate is from elsewhere, Inc.\n\n"
        ",Mkt,Size\n" + lines(MONTHS, "{},  {},  {}") + "\n Annual Factors: January-December \n"
        ",Mkt,Size\n" + lines(YEARS, "  {0},{2},{1}") + "\nCopyright nobody\n",
        "Mkt,Size",
    ),
    "titled blocks": (
        "Made from returns.\n\n  Value Weighted -- Monthly\n,Lo 30,Hi 30\n" + lines(MONTHS)
        + ("\n\n  Equal Weighted -- Monthly\n,Lo 30,Hi 30\n" + lines(MONTHS, "{0},{2},{1}")) * 3,
        "Lo 30,Hi 30",
    ),
    "blocks of one series": (
        "Made from returns.\n\n,Mom\n" + lines(MONTHS, "{},{}") + "\nAnnual Factors:\n\n,Mom\n"
        + lines(YEARS, "{0},{2}"),
        "Mom",
    ),
    "a second block without names": (
        "date,OUT,RATE\n" + lines(DAYS) + "Annual averages,,\n" + lines(YEARS[:1] * 6, "{0},{2},{1}"),
        "OUT,RATE",
    ),
    "a second block of another width": (
        "date,OUT,RATE\n" + lines(DAYS) + "\nyear,p,q,r,s\n" + lines(YEARS, "{0},{2},{1},1,2") * 2,
        "OUT,RATE",
    ),
    "sections": (
        "TERMS\nexample\n\nSERIES\nid,label,description\nV1,Output,All output\nV2,Rate,The rate\n\n"
        "OBSERVATIONS\ndate,V1,V2\n" + lines(DAYS),
        "V1,V2",
    ),
    "statistics under dates": (
        "date,OUT,RATE\n" + lines(DAYS) + "Min,43.94,-1.25\nMax,59.97,3.5\n",
        "OUT,RATE",
    ),
    "names repeated in joined files": (
        "date,OUT,RATE\n" + lines(DAYS).replace("2020-01-04", "date,OUT,RATE\n2020-01-04"),
        "OUT,RATE",
    ),
    "stacked names": (
        "Market data,,,\n,,,Real\n,Index,Real,Total\nDate,Price,Price,Price\n"
        + lines([f"1990.0{m}" for m in range(1, 7)], "{},{},7.5,{}"),
        "Index Price,Real Total Price",
    ),
    "names that span columns": (
        ",Men,,Women,\nland,pay,hours,pay,hours\n" + lines(LANDS, "{},{},1,2,{}"),
        "Men pay,Women hours",
    ),
    "years under each name": (
        "land,Output,,Rate,\n,2019,2020,2019,2020\n" + lines(LANDS, "{},{},1,2,{}"),
        "Output 2019,Rate 2020",
    ),
    "years across": (
        'Data Source,Indicators,\n\nLast Updated Date,2024-01-02,\n\nCountry Name,Code,1990,1991,\n'
        + lines(LANDS, "{},ABC,{},{},"),
        "1990,1991",
    ),
    "a footer of empty rows and notes": (
        "Country Name,1990 [YR1990],1991 [YR1991]\n" + lines(LANDS)
        + ",,\n,,\nData from database: Indicators,,\nLast Updated: 01/02/2024,,\n",
        "1990 [YR1990],1991 [YR1991]",
    ),
    "flags": (
        '"freq,unit,geo\\TIME_PERIOD",2020 ,2021 \n' + lines(LANDS, '"A,PC,{}",{} e,{} bp'),
        "2020,2021",
    ),
    "columns of flags and a legend": (
        "Data extracted on 01/01/2022,,,,\nDataset:,Prices [abc],,,\n,,,,\nTime frequency,,Annual,,\n"
        "Unit of measure,,Per cent,,\n,,,,\nTIME,2019,,2020,\nGEO (Labels),,,,\n"
        + lines(LANDS, "{},{},,{},").replace("48.3,,", "48.3,b,").replace("3.5,", "3.5,p")
        + ",,,,\nSpecial value,,,,\n:,not available,,,\nAvailable flags:,,,,\n"
        "b,break in time series,,,\np,provisional,,,\n",
        "2019,2020",
    ),
    "a heading under a title": (
        "Market data,,,Real\n,Index,Real,Total\n,Level,Dividend,Return\nDate,Price,Price,Price\n"
        + lines([f"1990.0{m}" for m in range(1, 7)], "{},{},7.5,{}"),
        "Index Level Price,Real Total Return Price",
    ),
    "stacked names without dates": (",Real,Nominal,Interest\nland,GDP,GDP,rate\n" + lines(LANDS, "{},{},1,{}"), "Real GDP,Interest rate"),
    "a table of aggregates from pandas": (",x,x\n,mean,std\ng,,\n" + lines(LANDS), "mean,std"),
    "units last": (",OUT,RATE\n,Real output,Policy rate\nPeriod\\Unit:,[euro],[percent]\n" + lines(DAYS), "OUT,RATE"),
    "base years": ("date,OUT,RATE\nBase 2015,100,100\nWeight (2020),12.5,87.5\n" + lines(DAYS), "OUT,RATE"),
    "a second block of one series": ("date,OUT\n" + lines(DAYS, "{},{}") + "date,RATE\n" + lines(DAYS, "{0},{2}"), "OUT"),
    "a legend beside the labels": (
        "TIME,TIME,2019,2020\nGEO (Codes),GEO (Labels),,\n" + lines(LANDS, "AA,{},{},{}")
        + ",,,\nSpecial value,,,\n:,not available,,\n",
        "2019,2020",
    ),
    "tables with years across": (
        "UNIT,Percent,\n,,\nGEO/TIME,2019,2020\n" + lines(LANDS) + ",,\nSpecial value:,,\n:,not available,\n"
        ",,\nUNIT,Thousand,\n,,\nGEO/TIME,2019,2020\n" + lines(LANDS, "{0},{2},{1}"),
        "2019,2020",
    ),
    "unnamed levels of an index": (",,,y\n" + lines(LANDS, "{0},u,v,{1}"), "y"),
}  # fmt: skip


def saved(text, sep):
    """Write the same cells with another separator, or as a workbook."""
    rows = list(csv.reader(io.StringIO(text)))
    if sep != "xlsx":
        csv.writer(buffer := io.StringIO(), delimiter=sep).writerows(rows)
        return buffer.getvalue()
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(c) if re.fullmatch(r" *-?\d+\.?\d*", c) else c for c in row])
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("sep", [",", "xlsx"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout_gives_the_observations_alone(layout, sep, read):
    text, names = LAYOUTS[layout]
    frame = read(saved(text, sep))
    for name, expected in zip(names.split(","), (A, B), strict=False):
        assert frame[name].tolist() == expected
    assert not frame.isna().any(axis=None)


def test_blocks_separated_by_spaces(read):
    text = "Made from returns.\n\n   Mkt  Size\n" + lines(MONTHS, "{}  {}  {}")
    frame = read(text + "\n Annual Factors:\n   Mkt  Size\n" + lines(YEARS, "  {0}  {2}  {1}"))
    assert frame.to_dict("list") == {"Mkt": A, "Size": B}
    assert frame.index.tolist() == [*map(int, MONTHS)]


@pytest.mark.parametrize("form", ["1/1/196{}", "1990 Q{}", "2020M0{}"])
def test_dates_serve_as_time(form, read):
    frame = read("date,x,y\n" + "".join(f"{form.format(i)},{A[i]},{B[i]}\n" for i in (4, 1, 3, 2)))
    fit = rm.ridge("y ~ lag(x)", frame, time="date").fit(k=0)
    np.testing.assert_allclose(fit.params, np.polyfit(A[1:4], B[2:5], 1)[::-1])


def test_dates_without_a_name_serve_as_time(read):
    frame = read(",x,y\n" + "".join(f"{MONTHS[i]},{A[i]},{B[i]}\n" for i in (4, 1, 3, 2)))
    assert "called the row names 'date'" in frame.attrs["read"]
    fit = rm.ridge("y ~ lag(x)", frame, time="date").fit(k=0)
    np.testing.assert_allclose(fit.params, np.polyfit(A[1:4], B[2:5], 1)[::-1])
    assert list(rm.ridge("y ~ .", frame).fit(k=0).params.index) == ["Intercept", "x"]


@pytest.mark.parametrize(
    "text",
    [
        ",x,y\n" + lines(LANDS),
        ",x,Year\n" + lines(YEARS),
        ",x,y\n" + "".join(f"{i},1.25,2.75\n" for i in range(1900, 9000)),
    ],
    ids=["words", "a column of times", "row numbers that start like years"],
)
def test_other_row_names_stay_unnamed(text, read):
    assert read(text).index.name is None


def test_the_labels_get_their_own_name(read):
    assert read(LAYOUTS["tickers"][0]).columns[0] == "Date"
    assert read(LAYOUTS["columns of flags and a legend"][0]).columns[0] == "GEO (Labels)"


def test_keywords_undo_the_guesses(read):
    assert read(LAYOUTS["transformation codes"][0], skip=0).OUT.tolist() == [5, *A]
    assert read(LAYOUTS["transformation codes"][0], header=1).OUT.tolist() == A
    text = LAYOUTS["a second block"][0]
    assert "header / --header picks the next table" in read(text).attrs["read"]
    assert read(text, header=13).Mkt.tolist() == B


@pytest.mark.parametrize("row", ["1989*", "1985-89", "before 1990", "", "NA", "89"])
@pytest.mark.parametrize("at", [0, 3, 6])
def test_a_row_with_an_odd_date_is_kept(row, at, read):
    rows = lines(f"{year}Q1" for year in YEARS).splitlines()
    rows.insert(at, f"{row},7.5,8.5")
    assert read("\n".join(["date,x,y", *rows])).x.tolist() == [*A[:at], 7.5, *A[at:]]


def test_a_row_without_date_or_values_does_not_end_a_panel(read):
    assert len(read("date,x,y\n" + lines(DAYS) + "unknown,,\n" + lines(DAYS))) == 13


def test_empty_rows_cost_no_observation(read):
    assert len(read("date,x,y\n" + lines(DAYS) + ",,\n2020-01-07,,\n")) == 7
    text = "land,x,y\n" + lines(LANDS) + "Isle of Nowhere,,\n"
    assert len(read(text.replace("\n", "\n\n"))) == 7


def test_a_date_that_is_no_key_leaves_the_rows_alone(read):
    assert len(read("firm,founded,x,y\nAcme,unknown,1,2\n" + lines(f"Bee,{d}" for d in DAYS))) == 7


@pytest.mark.parametrize(
    "text",
    [
        "id,x,y\n" + lines([5, 7, *range(1700, 1704)]),
        "year,x,y\n" + lines([1, 1000, 1820, 1900, 1901, 1902]),
        "id,listed,x,y\n" + lines(f"{i},{day}" for i, day in enumerate(["never", *DAYS[1:]])),
        "x,y,listed\n" + lines(["never", *DAYS[1:]], "{1},{2},{0}"),
        "year,x,y\n" + lines(f"{y}/{(y + 1) % 100:02}" for y in range(1997, 2003)),
    ],
    ids=["identifiers", "early years", "a date after the labels", "a date last", "fiscal years"],
)
def test_keys_that_resemble_dates_cost_no_row(text, read):
    frame = read(text)
    assert frame.x.tolist() == A
    assert "mix" not in frame.attrs["read"]


def test_an_unnamed_index_of_two_levels(read):
    data = pd.DataFrame({"x": A, "y": B}, pd.MultiIndex.from_product([["a", "b"], [1, 2, 3]]))
    for table in (data, pd.concat([data] * 1000)):
        pd.testing.assert_frame_equal(read(table.to_csv()), table)


def test_subtotals_are_kept_and_pointed_out(read):
    frame = read("area,x,y\na,1,2\nb,3,5\nSubtotal,4,7\nc,2,2\nd,8,1\nSubtotal,10,3\ne,1,1\n")
    assert len(frame) == 7
    assert (
        "kept 2 rows of subtotals as data (such as 'Subtotal' in data row 3" in frame.attrs["read"]
    )
    assert "of subtotals" not in read("firm,x,y\na,1,2\nb,3,5\nTotal,9,3\nc,2,2\n").attrs["read"]


def test_stacked_frequencies_are_pointed_out(read):
    frame = read("date,x,y\n" + lines(YEARS) + lines(f"{year} Q1" for year in YEARS))
    assert len(frame) == 12
    assert "the rows mix years and quarters" in frame.attrs["read"]


@pytest.mark.parametrize("tail", ["\nAnnual,,\n2001,1.5,2.5\n2002,1.5,2.5\n", "Max,1.5,2.5\n"])
def test_a_long_table_ends_as_a_short_one(tail, read):
    days = pd.date_range("1990-01-01", periods=4000).strftime("%Y-%m-%d")
    assert len(read("date,x,y\n" + "".join(f"{day},1.25,2.75\n" for day in days) + tail)) == 4000


@pytest.mark.parametrize(
    ("title", "code"),
    [
        ("Missing data are indicated by -99.99 or -999.", "-99.99"),
        ("Missing data are indicated by -99.99 or -999.", "-999.00"),
        ("# missing value: -1", "-1"),
        ("Returns. Note: 9999 = not available", "9999"),
        ("Returns (-7777 denotes a missing month)", "-7777"),
        ("Missing observations are coded as '-9'", "-9"),
        ("Missing data are flagged with -999 throughout", "-999"),
        ("Missing data: -99.99, -999", "-99.99"),
        ("x = not available", "x"),
    ],
)
@pytest.mark.parametrize("above", [True, False])
def test_a_declared_code_is_missing(title, code, above, read):
    table = "month,x,y\n" + lines(MONTHS).replace("48.3", code)
    frame = read(f"{title}\n\n{table}" if above else f"{table}\n{title}\n")
    np.testing.assert_array_equal(frame.x, [A[0], np.nan, *A[2:]])
    assert "as missing, as line" in frame.attrs["read"]


@pytest.mark.parametrize("title", ["Data are missing for 99 firms", "Missing: 1998-99", "99 firms"])
def test_other_numbers_in_a_title_are_no_codes(title, read):
    assert read(f"{title}\n\nfirm,x,y\na,99,-99\nb,98,5\n").notna().all(axis=None)


def test_the_line_is_short_and_begins_with_what_was_left_out(read):
    names = ";".join(f"c{j}" for j in range(30))
    line = read(f"{names}\n{'1;' * 29}1\n{'..;' * 29}..\n{'2;' * 29}2\n\nSource: a\n").attrs["read"]
    assert line.split("; ")[1:] == [
        "left out line 6 below the table ('Source: a')",
        "columns separated by semicolons",
        "read '..' in 'c0', 'c1', 'c2', 'c3' and 26 more as missing.",
    ]


@pytest.mark.parametrize(
    ("text", "keyword"),
    [
        ("id,x,y\n" + lines(LANDS) + "\nid,x,y\n" + lines(LANDS, "{0},{2},{1}") + "\nSource: a\n", "footer"),
        ("id,x,y\n" + lines(LANDS, "{0},{2},{1}") + "\nid,x,y\n" + lines(LANDS), "header"),
        ("id,x,y\nkind,long name,other name\nsource,here,there\n" + lines(LANDS), "skip"),
        ("id,Real,Nominal,z\nname,x,x,z\n" + lines(LANDS, "{},{},{},1"), "header"),
        ("Made by,us,them\nRows,6,6\nid,x,y\n" + lines(LANDS), "header"),
    ],
)  # fmt: skip
def test_advice_leads_to_the_table(text, keyword, read):
    with pytest.raises(rm.RidgeError) as caught:
        read(text)
    assert "--na" not in str(caught.value)
    value = int(re.search(rf"--{keyword} (\d+)", str(caught.value))[1])
    assert read(text, **{keyword: value}).iloc[:, 1].tolist() == A


def test_lists_in_the_same_rows_as_other_lists(read):
    frame = read('currency,digits,y\n"356,064","2,2",1.5\n978,2,2.5\n840,2,3.5\n')
    assert frame.currency.tolist() == ["356,064", "978", "840"]


def test_one_column_from_write_table(read):
    assert read('"y"\n' + lines(range(1, 7), '"{}" {}')).to_dict("list") == {"y": A}


def test_a_word_in_a_dated_row_is_a_missing_mark_not_a_header(read):
    text = "date,a,b\n" + lines(DAYS) + "2020-01-07,closed,closed\n2020-01-08,1.5,2.5\n"
    with pytest.raises(rm.RidgeError, match='na="closed"'):
        read(text)
    assert read(text, na="closed").a.isna().tolist() == [*[False] * 6, True, False]


def test_stacked_names_need_not_start_at_the_edge(read):
    data = read(",Price,Close,High\n,Ticker,XYZ,XYZ\n,Date,,\n" + lines(DAYS, ",{},{},{}"))
    assert data.to_dict("list") == {"Date": DAYS, "Close": A, "High": B}


def test_one_padded_code_keeps_its_column_text(read):
    codes = ["01001", *map(str, range(99990, 100010))]
    assert read("plant,a\n" + "".join(f"{code},1.5\n" for code in codes)).plant.tolist() == codes


@pytest.mark.parametrize("title", ["# missing_value: -9.99", "NA code: -9.99"])
def test_a_code_may_be_declared_as_an_attribute(title, read):
    assert read(f"{title}\nyear,a,b\n" + lines(YEARS) + "1996,-9.99,1\n").a.isna().sum() == 1


def test_a_dummy_shows_that_a_chance_match_is_an_observation(read):
    # The standard deviation of 3, 5 and 7 is 2.
    assert len(read("state,a,coastal\nND,3,0\nOR,5,1\nPA,7,1\nSD,2,0\n")) == 4
    assert len(read("state,a,coastal\nND,3,0\nOR,5,1\nPA,7,1\nSD,2,0.577\n")) == 3


@pytest.mark.parametrize(
    ("note", "missing"),
    [
        ("-1 = against, 1 = for, -9 = missing", [-9]),
        ("-9 = missing, -1 = against", [-9]),
        ("vote is -1 for no, 1 for yes, and blank if missing", []),
        ("growth is -1 in 2020, when missing firms are imputed", []),
        ("missing values were dropped (n = 99)", []),
        ("-1 or -9 means that the answer is missing", [-1, -9]),
        ("coded -9 if missing", [-9]),
        ("missing values: -1 = refused, -9 = not asked", [-1, -9]),
    ],
)
def test_only_the_codes_said_to_be_missing_are(note, missing, read):
    values = [-1, 1, -9, 99]
    text = "y,x\n" + "".join(f"1.5,{value}\n" for value in values) + f"\nNote: {note}\n"
    assert read(text).x.dropna().tolist() == [value for value in values if value not in missing]


def test_a_legend_may_bracket_its_mark(read):
    frame = read("land,x,y\n" + lines(LANDS).replace("48.3", "(NA)") + "\n(NA) Not available.\n")
    np.testing.assert_array_equal(frame.x, [A[0], np.nan, *A[2:]])


@pytest.mark.parametrize(
    "months",
    ["enero febrero marzo abril mayo junio", "gennaio febbraio marzo aprile maggio giugno"],
)
def test_a_first_month_in_another_language_is_kept(months, read):
    keys = [f"{month} 2019" for month in months.split()]
    assert read("date,x,y\n" + lines(keys)).x.tolist() == A


def test_a_first_row_without_a_date_is_kept_above_a_row_without_values(read):
    frame = read("year,x,y\n,7.5,8.5\n1989,,\n" + lines(YEARS))
    np.testing.assert_array_equal(frame.x, [7.5, np.nan, *A])


@pytest.mark.parametrize("mark", ["-", "no data"])
@pytest.mark.parametrize("at", [0, 3, 6])
def test_a_row_of_missing_marks_is_neither_units_nor_names(mark, at, read):
    rows = lines(LANDS).splitlines()
    rows.insert(at, f"Nowhere,{mark},{mark}")
    text = "\n".join(["land,x,y", *rows])
    with pytest.raises(rm.RidgeError, match=f'na="{mark}"'):
        read(text)
    np.testing.assert_array_equal(read(text, na=mark).x, [*A[:at], np.nan, *A[at:]])


def test_spaces_after_commas_do_not_separate_under_a_long_title(read):
    title = "This file was made from the returns of the 202312 database\n" * 3
    text = f"{title}\n,Mom\n" + lines(MONTHS, "{},  {}") + "\nAnnual Factors:\n\n,Mom\n"
    assert read(text + lines(YEARS, "{0},  {2}")).to_dict("list") == {"Mom": A}


def test_weights_are_no_month(read):
    keys = [f"{month} 2020" for month in ("Jan", "Feb", "Mar", "Apr", "May", "Jun")]
    assert read("date,x,y\nWeight 2020,12.5,87.5\n" + lines(keys)).x.tolist() == A
