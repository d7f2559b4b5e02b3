import datetime
import io
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import ridgemodels as rm


def workbook(merge=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for cells in merge:
            sheet.merge_cells(cells)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def rows(data):
    return [list(data), *map(list, data.itertuples(index=False))]


def test_plain_workbook_is_read_in_silence(read, clean, assert_same, capsys):
    assert_same(read(workbook(data=rows(clean)), "DATA.XLSX"), clean)
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize("name", ["cement.xls", "cement.ods"])
def test_other_workbook_formats(name, files, cement, assert_same):
    assert_same(rm.read(files / name), cement)


def test_merged_title_margins_and_footnote(read, clean, assert_same):
    table = [[None, *row] for row in rows(clean)]
    sheet = [["Cement"], [None, "Year", 1932], [], *table, [], [None, "Source: Woods", 1932]]
    frame = read(workbook(data=sheet, merge=["A1:F1"]))
    assert_same(frame, clean)
    assert "rows 1 to 2 above" in frame.attrs["read"]
    assert "row 19 below" in frame.attrs["read"]


def test_sheets(read, clean, assert_same):
    content = workbook(Notes=[["About"], ["Cement"]], Data=rows(clean), Few=rows(clean[:8]))
    assert_same(frame := read(content), clean)
    assert "sheet 'Data', not 'Notes', 'Few'" in frame.attrs["read"]
    for sheet in ("Few", 3, "3"):
        assert_same(read(content, sheet=sheet), clean[:8])
    with pytest.raises(rm.RidgeError, match=r"no sheet 'data'. Did you mean 'Data'"):
        read(content, sheet="data")
    with pytest.raises(rm.RidgeError, match="counting from 1"):
        read(content, sheet=0)


def test_cells_keep_their_types(read):
    day = datetime.datetime(2020, 1, 2)
    sheet = [
        ["x", "typed", "day", "flag", "error"],
        [1 / 3, 1.234, day, True, "#DIV/0!"],
        [1e-20, "2,5", None, False, 2],
    ]
    frame = read(workbook(data=sheet))
    assert frame.x.tolist() == [1 / 3, 1e-20]
    assert frame.typed.tolist() == [1.234, 2.5]
    assert frame.day.tolist() == [day, pd.NaT]
    assert frame.flag.tolist() == [True, False]
    np.testing.assert_array_equal(frame.error, [np.nan, 2])
    assert "'#DIV/0!' in 'error' as missing" in frame.attrs["read"]


def test_merged_label_covers_its_rows(read):
    sheet = [["firm", "y"], ["a", 1], [None, 2], ["b", 3]]
    assert read(workbook(data=sheet, merge=["A2:A3"])).firm.tolist() == ["a", "a", "b"]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("oops", "'oops' in row 3"),
        (datetime.date(2024, 5, 1), "'2024-05-01' in row 3"),
        ("=A3*2", "Cell B3 .* never calculated"),
        ("1,234", "ambiguous"),
    ],
)
def test_bad_cell(cell, message, read):
    with pytest.raises(rm.RidgeError, match=message):
        read(workbook(data=[["x", "y"], [1, 2.5], [3, cell], [5, 6.5]]))


@pytest.mark.parametrize(
    ("place", "value"), [("Z1048576", "note"), ("XFD1048576", 5), ("B900000", 5), ("XFD3", "note")]
)
def test_a_far_cell_costs_little(place, value, read):
    book = openpyxl.Workbook()
    day = datetime.datetime(2020, 1, 2)
    for row in [["firm", "y", "day"], ["a", 1.5, day], [None, "#DIV/0!", day], ["b", 3, day]]:
        book.active.append([*row, "x" if row[0] == "firm" else 1])
    book.active.merge_cells("A2:A3")
    book.active[place] = value
    book.create_sheet("other")["XFD1048576"] = "note"
    book.save(buffer := io.BytesIO())
    read(buffer.getvalue())  # Imports are not to be counted.
    tracemalloc.start()
    frame = read(buffer.getvalue())
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 3e6
    expected = {"firm": ["a", "a", "b"], "y": [1.5, 0, 3], "day": [day] * 3, "x": [1] * 3}
    assert frame.fillna({"y": 0}).to_dict("list") == expected
    assert f"('{value}')" in frame.attrs["read"]


def test_a_far_cell_in_ods_is_refused(read, files):
    far = (
        b'<table:table-row table:number-rows-repeated="999999"/><table:table-row>'
        b'<table:table-cell table:number-columns-repeated="999"/>'
        b'<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    with (
        zipfile.ZipFile(files / "cement.ods") as old,
        zipfile.ZipFile(new := io.BytesIO(), "w") as out,
    ):
        for part in old.namelist():
            out.writestr(part, old.read(part).replace(b"</table:table>", far + b"</table:table>"))
    with pytest.raises(rm.RidgeError, match="column 1,000 lies far from the others"):
        read(new.getvalue())


def test_the_sheet_with_the_numbers(read):
    structure = [["Dimension", "Position", "Label"]]
    structure += [["Time", i, str(2018 + i)] for i in (1, 2, 3)] + [["Geo", i, "x"] for i in (1, 2)]
    numbers = [["geo", "2019", "2020"], ["a", 1.5, "2.5 p"], [], [], ["b", 3.5, ":"]]
    frame = read(workbook(Summary=[["Updated", "2024-01-02"]], Structure=structure, Data=numbers))
    assert frame.fillna(0).to_dict("list") == {
        "geo": ["a", "b"],
        "2019": [1.5, 3.5],
        "2020": [2.5, 0],
    }
    assert "left out 2 empty rows" in frame.attrs["read"]


def test_empty_and_truncated(read, clean):
    with pytest.raises(rm.RidgeError, match="empty"):
        read(workbook(data=[]))
    with pytest.raises(rm.RidgeError, match="truncated"):
        read(workbook(data=rows(clean))[:-100])


def test_a_numbered_list_of_contents_is_not_the_table(tmp_path, clean, assert_same):
    contents = pd.DataFrame({"No.": [1, 2, 3], "Sheet": ["Data", "Notes", "Sources"]})
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        contents.to_excel(book, sheet_name="Contents", index=False)
        clean.to_excel(book, sheet_name="Data", index=False)
    assert_same(rm.read(tmp_path / "book.xlsx"), clean)
