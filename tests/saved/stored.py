"""The stored pickles and their numbers; `write.py` says how they were made."""

import json
import pickle
from functools import cache
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.version import Version

FOLDER = Path(__file__).parent
FORMATS = sorted(path.name for path in FOLDER.glob("format*[0-9]"))


@cache
def listed(folder, name):
    return json.loads((FOLDER / folder / f"{name}.json").read_text())


# Readings that were wrong when they were stored. Copies of a row pulled a reselected k toward 0,
# and BCa's jackknife lost a whole fit with one of its coefficients. Robust ridge's errors took its
# weights as known.
CORRECTED = {
    "fits: gcv": "bootstrap",
    "fits: gcv, used": "bootstrap",
    "fits: loocv": "bootstrap",
    "fits: robust": "bse pvalues",
    "bootstraps: failures": "bca",
}


def right_numbers(folder, case):
    stored, corrected = listed(folder, "numbers")[case], CORRECTED.get(case, "").split()
    return {name: value for name, value in stored.items() if name not in corrected}


def need_libraries(folder, group=""):
    """Skip where another library makes no promise to open its own part of the pickle."""
    written = {name: Version(text) for name, text in listed(folder, "versions").items()}
    for name in ("pandas", "numpy"):
        if Version(version(name)).major < written[name].major:
            pytest.skip(f"written with {name} {written[name]}, whose pickles need that version")
    name = group.removeprefix("with_")
    if name != group and Version(version(name)).release[:2] != written[name].release[:2]:
        pytest.skip(f"written with {name} {written[name]}, whose pickles need that version")


@cache
def opened(folder, group):
    need_libraries(folder, group)
    return pickle.loads((FOLDER / folder / f"{group}.pickle").read_bytes())


def assert_same(found, expected, where=""):
    """Compare readings. A dict may have gained keys; numbers are stored to 12 digits."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_same(found[key], value, f"{where}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for at, value in enumerate(expected):
            assert_same(found[at], value, f"{where}/{at}")
    elif isinstance(expected, float):
        # A searched k is found to about 1e-8, and another BLAS can move it by that much.
        assert found == pytest.approx(expected, rel=1e-7, abs=1e-10), where
    else:
        assert found == expected, where
