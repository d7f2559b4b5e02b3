"""A stray word stops a command only if the command needs its column."""

from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def families(cli):
    rows = [f"{131 + i},{i * i % 7}.5,{i * 5 % 11}.25" for i in range(12)]
    Path("f.csv").write_text("\n".join(["family,y,x", *rows, "136A,3.5,1.25"]))


@pytest.mark.parametrize("formula", ["y ~ x", "y ~ . - family", "y ~ . - `family` - 1"])
def test_unused(cli, formula):
    status, _, err = cli(f"fit f.csv '{formula}' --k 0.1")
    assert status == 0
    assert "kept 'family' as text, being unused" in err


@pytest.mark.parametrize("rest", ["'y ~ .'", "'y ~ x + log(family)'", "y~x --weights family"])
def test_used(cli, rest):
    assert "'136A' in line 14" in cli.error(f"fit f.csv {rest} --k 0.1")


@pytest.mark.parametrize("terms", [". - family:x", ".^2 - family", ". * x - family", "-family + ."])
def test_a_column_that_outlives_a_minus_is_used(cli, terms):
    assert "'136A' in line 14" in cli.error(f"fit f.csv 'y ~ {terms}' --k 0.1")
