"""Each refusal names its cause and a remedy."""

import gzip
import inspect
import subprocess
import sys

import pytest

import ridgemodels as rm
from ridgemodels.io.options import OPTIONS

ROWS = "x,y\n1,2\n3,4\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('x,y\n"1,234",2\n', r"'1,234' in column 'x', line 2 .* decimal=\",\" / --decimal ,"),
        ("x;y\n1,234;2\n", "ambiguous.*--thousands ,"),
        ("x;y\n1.234;2\n", "ambiguous.*--thousands ."),
        ("x;y\n1,5;2\n2.5;3\n", "mixes decimal marks: '2.5' in line 3"),
        ("x,y\n5%,2\n6%,2\n7,3\n", "mixes percentages.*'7' in line 4"),
        ("x,y\n$5,2\n€6,2\n", "mixes the currencies"),
        (
            "x,y\n1,2\n3,oops\n5,6\n",
            r"Column 'y'.*'oops' in line 3 \(data row 2\).*--na oops.*--text y",
        ),
        ("x,y\n1,oops\n3,4\n5,6\n", "'oops' in line 2"),
        (ROWS + "oops,6\n", "'oops' in line 4"),
        (ROWS + "oops,bad\n", "'oops' in line 4"),
        (ROWS + "5,12a\n", "'12a' in line 4"),
        (ROWS + "5,-\n", "'-' in line 4"),
        ("x,y\n" + "1,n.d.\n" * 5 + "1,2.5\n1,3.5\n1,4.5\n", "'n.d.' in line 2"),
        (ROWS + "\nx,y\n5,6\n", "'x' in line 5"),
        ("x,y, x\n1,2,3\n", "repeated: 'x' .*columns 1, 3"),
        ("x,y,z\n1,2,3\n4,5\n6,7,8\n", "Line 3 has 2 fields, but the table has 3 columns"),
        (ROWS + "5,6,7\n8,9\n", "Line 4 has 3 fields"),
        ("x,y\n1,2,3\n4,5\n6,7\n", "Line 2 has 3 fields"),
        ("x,y,z\n1,2\n3,4\n", "Line 2 has 2 fields"),
        ("x,y\n7,2,5\n3,4,5\n", "2 names, but the rows have 3 values.*--row-names"),
        ("x,y,\n1,2,\n3,4,5\n6,7,\n", "beyond the last named column in line 3"),
        (ROWS + "5", "Line 4 has 1 field.*truncated"),
        ("name,y\na,1\nb,2\nZimb", "truncated"),
        (ROWS + '5,"6', "Line 4 opens a quote"),
        ('x,y\n1,"a\n2,"b"\n3,c\n', "Line 2 opens a quote"),
        ("1,2\n3,4\n", "Line 1 holds numbers.*--header 0"),
        ("a,b\nx,y\n1,2\n3,4\n", "Both line 1 and line 2.*--skip 1.*--header 2"),
        (",y\na,oops\nb,3\nc,5\n", "'oops' in line 2"),
        ('"x,y"\n"1,2"\n"3,4"\n', "Each row is a single cell"),
        ("x,y\n", "no rows of data"),
        ("", "empty"),
        (" \n,,\n", "empty"),
        (gzip.compress(ROWS.encode(), mtime=0)[:-6], "truncated"),
        (ROWS.encode("utf-16")[:-1], "truncated"),
        (bytes(range(256)), "binary"),
        ("<html><table>", "web page"),
        ('[{"x": 1}]', "JSON"),
        (b"$FL2@(#) SPSS", "SPSS"),
    ],
)
def test_bad_content(content, message, read):
    with pytest.raises(rm.RidgeError, match=f"^Cannot read '.*data.csv'.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"sheet": "A"}, "--sheet A does not apply"),
        ({"encoding": "klingon"}, "Unknown encoding"),
        ({"sep": "ab"}, "one character"),
        ({"decimal": ";"}, "Unknown decimal mark"),
        ({"decimal": ",", "thousands": ","}, "cannot be both"),
        ({"header": -1}, "whole number"),
        ({"header": 9}, "empty line"),
        ({"footer": 9}, "no rows of data"),
        ({"text": "Y"}, "Did you mean 'y'"),
        ({"decimal": ","}, "'6.5' in column 'y'.*decimal comma"),
        ({"file_format": "stata"}, "not a Stata file"),
    ],
)
def test_bad_keyword(keywords, message, read):
    with pytest.raises(rm.RidgeError, match=message):
        read(ROWS + "5,6.5\n", **keywords)


def test_bad_path(tmp_path):
    (tmp_path / "wages.csv").write_text(ROWS)
    for path, message in [
        (tmp_path, "is a folder"),
        (tmp_path / "wage.csv", "No such file.*Did you mean 'wages.csv'"),
        (tmp_path / "absent" / "wages.csv", "folder .* does not exist"),
        (tmp_path / ("n" * 300), "Cannot read"),
        (None, "takes the path of a file"),
    ]:
        with pytest.raises(rm.RidgeError, match=message):
            rm.read(path)


def test_options_list_every_keyword():
    assert [option.name for option in OPTIONS] == list(inspect.signature(rm.read).parameters)[1:]


def test_options_load_without_pandas():
    code = "import sys, ridgemodels.io.options; print('pandas' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "False"
