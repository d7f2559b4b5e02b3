"""Pickles of every released format open, and give the numbers that their writer gave."""

import pickle
import subprocess
import sys

import pytest
from saved.readings import read
from saved.stored import FOLDER, FORMATS, assert_same, listed, need_libraries, opened, right_numbers

import ridgemodels as rm

CASES = [(folder, case) for folder in FORMATS for case in listed(folder, "numbers")]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_same_numbers(folder, case):
    group, name = case.split(": ")
    assert_same(read(opened(folder, group)[name]), right_numbers(folder, case))


@pytest.mark.parametrize("folder", FORMATS)
def test_load_opens_a_fit_which_saves_again(folder):
    need_libraries(folder)
    fit = pickle.loads(pickle.dumps(rm.load(FOLDER / folder / "one_fit.pickle")))
    assert_same(read(fit), right_numbers(folder, "fits: gcv"))
    assert f"{fit.params['a']:.4f}" in str(fit.summary())


@pytest.mark.parametrize("folder", FORMATS)
def test_what_shared_a_model_still_does(folder):
    fits, boots = opened(folder, "fits"), opened(folder, "bootstraps")
    assert fits["gcv"].model is fits["HC3"].model
    assert boots["pairs"].results is boots["wild"].results


@pytest.mark.parametrize("folder", FORMATS)
def test_printed_results_keep_their_form(folder):
    compat = opened(folder, "compat")
    assert "Ridge Regression Statistics 1" in str(compat["rstats1"])
    assert "Thisted (1976)" in str(compat["kest"])
    assert compat["identify"].attrs["verdict"][:20] in repr(compat["identify"])
    assert "Mean Square Error value" in repr(compat["lrmest"])
    assert "Condition number" in repr(compat["checkm"])


def test_format_1_opens_in_a_process_that_has_imported_nothing():
    need_libraries("format1")
    code = "import pickle, sys; print(pickle.load(open(sys.argv[1], 'rb'))['lmridge'].K)"
    command = [sys.executable, "-c", code, FOLDER / "format1" / "compat.pickle"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout.strip() == "[0.0, 0.1]", done.stderr
