"""The command line rewords the library's messages, and its advice can be followed."""

import ast
import re
from pathlib import Path

import pytest

import ridgemodels as rm
from ridgemodels.cli import _wording

# Phrases that are put together at run time, each with a command that meets it.
COMPOSED = {
    "error: effect names": "effect cement y~. --terms z",
    "'cv'. Leave them out": "trace cement y~. --plot a.png --curves gcv",
    "error: reps ": "fit cement y~. --bootstrap 9999999999",
}


@pytest.fixture(scope="module")
def texts():
    """Every text in the package but docstrings, with a mark at its start."""
    found = []
    for path in set(Path(rm.__file__).parent.rglob("*.py")) - {Path(_wording.__file__)}:
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        found += [n.value for n in nodes if isinstance(n, ast.Constant) and n not in docstrings]
    return [f"error: {text}" for text in found if isinstance(text, str)]


def test_each_phrase_is_in_a_message(texts):
    lost = [phrase for phrase in _wording._PHRASES if not any(phrase in text for text in texts)]
    assert set(lost) <= set(COMPOSED)


@pytest.mark.parametrize(("phrase", "line"), COMPOSED.items())
def test_each_composed_phrase_is_in_a_message(cli, phrase, line):
    assert _wording._PHRASES[phrase] in cli.error(line)


@pytest.mark.parametrize(
    ("errors", "advice"),
    [
        ("--cluster firm", "--folds 10 --groups firm"),
        ("--cluster 'fiscal year'", "--folds 6 --groups 'fiscal year'"),
        ("--cov-type DK", "--folds blocks:6"),
        ("--maxlags 1", "--folds blocks:6"),
    ],
)
def test_the_advised_folds_fit_the_data(cli, panel, errors, advice):
    panel.rename(columns={"year": "fiscal year"}).to_csv("panel.csv", index=False)
    line = f"fit panel.csv y~x1+x2 --unit firm --time 'fiscal year' {errors}"
    notes = _wording.in_flags(" ".join(cli.json(line)["notes"]))
    assert re.findall("Try (.*?), or", notes) == [advice]
    assert cli(f"{line} {advice}").status == 0
