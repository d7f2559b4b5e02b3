"""Numbers near the largest double, whose sums overflow, are data like any other."""

import warnings

import pytest

import ridgemodels as rm


@pytest.mark.parametrize("label", ["d", "Total", "SD"])
@pytest.mark.parametrize(
    "values", [[9e307, 1.0, 2.0, 1.7e308], [1.7e308, 1.6e308, -1.5e308, 9e307]]
)
def test_overflowing_sums_confirm_no_total(tmp_path, label, values):
    path = tmp_path / "huge.csv"
    rows = [f"{name},{x!r},{x!r}" for name, x in zip(["a", "b", "c", label], values, strict=True)]
    path.write_text("\n".join(["name,x,y", *rows]))
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        assert rm.read(path)["x"].tolist() == values
