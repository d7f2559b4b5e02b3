"""Every example in the README, the manual and the docstrings runs, and prints what is shown."""

import doctest
import os
import re
import runpy
import shlex
import shutil

import matplotlib.pyplot as plt
import pytest
from support import GORMAN_TOMAN, ROOT

import ridgemodels as rm
from ridgemodels.cli import main

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- output -->\n)?```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
WITH_EXAMPLES = [page for page in PAGES if re.search("```(python|bash)", page.read_text("utf-8"))]


@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text, names, printed, ran = page.read_text("utf-8"), {"__name__": "example"}, "", 0
    for shown, language, code in BLOCK.findall(text):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
            ran += 1
        for line in code.replace("\\\n", " ").splitlines() if language == "bash" else []:
            program, *arguments = shlex.split(line, comments=True) or [""]
            if program in ("ridgemodels", "scripts/run"):
                assert main(arguments) == 0, line
                ran += 1
        printed += capsys.readouterr().out
        if shown:
            assert code in printed
    plt.close("all")
    assert ran
    for picture in re.findall(r"\(img/(.*?)\)", text):
        assert (tmp_path / picture).exists(), "no example on the page draws it"
        if os.environ.get("UPDATE_FIGURES"):
            shutil.copy(tmp_path / picture, ROOT / "docs" / "img")


@pytest.mark.parametrize("name", ["ridge", "compare", "read"])
def test_docstrings(name):
    runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
    for example in doctest.DocTestFinder().find(getattr(rm, name)):
        assert runner.run(example).failed == 0


def test_the_manual_lists_the_registry_of_rules():
    rows = [
        f"| `{name}` | {rule.formula} | {rule.source} |" for name, rule in rm.k_rules().iterrows()
    ]
    assert "|---|\n" + "\n".join(rows) + "\n\n" in (ROOT / "docs" / "choosing-k.md").read_text(
        "utf-8"
    )


@pytest.mark.usefixtures("gorman_toman")
def test_the_script_prints_the_papers_tables(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["sgh_tables.py", str(GORMAN_TOMAN)])
    runpy.run_path(str(ROOT / "docs" / "examples" / "sgh_tables.py"), run_name="__main__")
    printed = capsys.readouterr().out
    for expected in ("Table 1", "2.093025", "Table 2", "-3.959604", "5.708535", "Table 3"):
        assert expected in printed
