"""Claims about true coefficients at the command line."""

import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

import ridgemodels as rm


@pytest.fixture
def model(cement):
    return rm.ridge("y ~ .", cement)


def test_with_no_bound_it_is_least_squares(cli, cement):
    expected = smf.ols("y ~ x1 + x2 + x3 + x4", cement).fit(cov_type="HC1").conf_int(0.1)
    record = cli.json("effect cement y~. --cov-type HC1 --alpha 0.1")
    assert_allclose(list(record["conf_int"].values()), expected[1:], rtol=1e-8)


@pytest.mark.parametrize(("name", "bound"), [("bound", 40), ("standardized_bound", 1)])
def test_each_kind_of_bound(cli, model, name, bound):
    effect = model.effect(["x1", "x3"], **{name: bound})
    line = f"effect cement y~. --terms x1,x3 --{name} {bound}"
    record = cli.json(line)
    for attribute in ("params", "max_bias", "pvalues", "breakdown"):
        assert record[attribute] == pytest.approx(getattr(effect, attribute).to_dict())
    assert cli.text(f"{line} --decimals 2") == effect.summary(decimals=2).as_text().rstrip() + "\n"


def test_sensitivity_and_its_plot(cli, model, tmp_path):
    line = "effect cement y~. --terms x1 x2 --standardized-bound 1"
    record = cli.json(f"{line} --bounds 0.5:1.5:3 --plot bound.svg")["sensitivity"]
    expected = [model.effect("x2", standardized_bound=c).conf_int()[0]["x2"] for c in (0.5, 1, 1.5)]
    assert record["term"] == ["x1"] * 3 + ["x2"] * 3
    assert_allclose(record["conf_low"][3:], expected, rtol=1e-6)
    assert (tmp_path / "bound.svg").read_text("utf-8").count('id="axes_') == 2


def test_a_bound_in_compare(cli, model):
    low, high = model.fit(0.1).conf_int(bound=50).loc["x1"]
    text = cli.text("compare cement y~. --k 0.1 --bound 50 --decimals 3")
    assert f"[{low:.3f}, {high:.3f}]" in text


def test_a_column_in_compare(cli, model):
    record = cli.json("compare cement y~. --k 0 --effect x1 --standardized-bound 1")
    expected = model.effect("x1", standardized_bound=1)
    assert record["params"]["effect"]["x1"] == pytest.approx(expected.params["x1"])
    assert record["params"]["effect"]["x2"] is None
    assert_allclose(record["models"]["effect"]["conf_int"]["x1"], expected.conf_int().loc["x1"])
