"""A hyphen, a minus sign and an en dash all make a number negative."""

import numpy as np
import pandas as pd
import pytest

import ridgemodels as rm

SIGNS = pytest.mark.parametrize("sign", ["-", "−", "–"], ids=["hyphen", "minus", "en dash"])
FORMS = {"-1.5": -1.5, "-7": -7, "-.25": -0.25, "-2e3": -2000, "-1,234.5": -1234.5}
FORMS |= {"-$3.5": -3.5, "$-3.5": -3.5, "-inf": -np.inf}
pytestmark = pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")


@SIGNS
@pytest.mark.parametrize("form", FORMS)
def test_text(sign, form, read):
    cell = form.replace("-", sign)
    assert read(f"x\ty\n1\t{cell}\n2\t4.5\n3\t{cell}\n")["y"].tolist() == [
        FORMS[form],
        4.5,
        FORMS[form],
    ]


@SIGNS
def test_with_a_decimal_comma_in_a_windows_or_unicode_file(sign, read):
    text = f"x;y\n1;{sign}1,5\n2;4,25\n".encode("utf-16" if sign == "−" else "cp1252")
    assert read(text)["y"].tolist() == [-1.5, 4.25]


@SIGNS
def test_far_down_a_long_file(sign, read):
    assert read("x,y\n" + "1,2.5\n" * 30_000 + f"2,{sign}3.5\n")["y"].iloc[-1] == -3.5


@SIGNS
def test_text_in_a_workbook(sign, tmp_path):
    table = pd.DataFrame({"x": [1, 2, 3], "y": [2.5, f"{sign}1.5", 4.0]})
    table.to_excel(tmp_path / "data.xlsx", index=False)
    assert rm.read(tmp_path / "data.xlsx")["y"].tolist() == [2.5, -1.5, 4.0]
