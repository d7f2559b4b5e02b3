"""The report: self-contained, honest about what it cannot show, and reproducible."""

import base64
import re
from collections import defaultdict
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot
from statsmodels.stats.outliers_influence import variance_inflation_factor
from support import collinear

from ridgemodels.cli import _pictures
from ridgemodels.cli._report import resampling

SECTIONS = ["brief", "collinearity", "trace", "rules", "fit", "bootstrap", "python"]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text, self.script = set(), [], defaultdict(str), ""
        self._section = self._tag = None
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]
        self._tag = tag
        if tag == "section":
            self._section = dict(attrs)["id"]

    def handle_data(self, data):
        self.text[self._section] += f"{data} "
        self.script += data * (self._tag == "code")

    def handle_endtag(self, tag):
        self._tag = None


@pytest.fixture(autouse=True)
def small_pictures(monkeypatch):
    monkeypatch.setattr(_pictures, "_DOTS_PER_INCH", 30)


@pytest.fixture
def reproduce(capsys, monkeypatch):
    """Run a page's Python, and check that it prints the numbers of the page's tables."""

    def run(page):
        monkeypatch.setattr(pyplot, "show", lambda: None)
        pyplot.close("all")
        exec(page.script, {})
        printed = set(capsys.readouterr().out.split())
        assert len(pyplot.get_fignums()) == sum(link.startswith("data:") for link in page.links)
        pyplot.close("all")
        shown = " ".join(page.text[name] for name in ("collinearity", "fit", "bootstrap"))
        numbers = set(re.findall(r"(?<=\s)\(?-?\d+\.\d{4,}\)?(?=\s)", shown))
        assert len(numbers) > 10
        assert numbers <= printed

    return run


def test_the_page_is_whole_and_self_contained(cli, longley, reproduce):
    cli.text("report longley employed~. -o r.html")
    html = Path("r.html").read_text(encoding="utf-8")
    page = Page(html)
    assert [name for name in page.text if name] == SECTIONS
    assert "Not shown" not in html
    assert not re.search(r"https?:|url\(|@import", html)
    pictures = [link for link in page.links if not link.startswith("#")]
    assert [base64.b64decode(link.partition(",")[2])[:4] for link in pictures] == [b"\x89PNG"] * 3
    x = longley.drop(columns="employed")
    vif = variance_inflation_factor((x - x.mean()).to_numpy(), 1)
    assert f"The largest VIF is {vif:,.0f}, for gnp" in page.text["collinearity"]
    assert "Collinearity is severe" in page.text["brief"]
    reproduce(page)


def test_the_python_repeats_every_option(cli, panel, reproduce):
    panel.assign(x2=[-9, *panel.x2[1:]]).to_csv("it's.csv", sep=";", index=False)
    page = Page(
        cli.text(
            """report "it's.csv" 'y ~ x1 + x2 + x3 + C(year)' --na -9 --quiet --weights w """
            "--penalty-factor 'C(year)=0' --prior x1=1 --scaling sd --estimator liu:0.5 "
            "--restrictions x2=x3 --groups firm --bootstrap 30 --method wild --seed 5 "
            "--interval basic --alpha 0.1"
        )
    )
    assert "1 row was dropped" in page.text[None]
    assert "wild, 10 clusters" in page.text["bootstrap"]
    reproduce(page)


def test_a_correlation_matrix(cli, cement, reproduce):
    cement.corr().to_csv("r.csv", index_label="variable")
    page = Page(cli.text("report r.csv y~x2+x1 --nobs 13 --quiet"))
    assert "a correlation matrix has none" in page.text["bootstrap"]
    assert "Collinearity is mild" in page.text["brief"]
    reproduce(page)


def test_wide_data(cli):
    collinear(12, 70).to_csv("wide.csv", index=False)
    page = Page(cli.text("report wide.csv y~. --k 1 --bootstrap 20"))
    assert "VIFs are not shown" in page.text["collinearity"]
    assert "OLS is not shown" in page.text["fit"]
    assert "Of 71 rows, the 60" in page.text["fit"]
    assert "Left out: hk" in page.text["rules"]
    assert "No plot is shown" in page.text["bootstrap"]


def test_parquet_files(cli, panel, reproduce, monkeypatch):
    pytest.importorskip("dask.dataframe")
    monkeypatch.setattr(resampling, "_AFFORDABLE", 0)
    Path("parts").mkdir()
    panel.to_parquet("parts/a.parquet")
    page = Page(cli.text("report parts y~x1+x2"))
    assert "Ask for it with --bootstrap" in page.text["bootstrap"]
    reproduce(page)


def test_names_stay_text_and_warnings_reach_the_page(cli):
    rng = np.random.default_rng(0)
    names = ["<script>", "</code><b>$x$", "<i>y"]
    data = pd.DataFrame(rng.normal(size=(30, 3)), columns=names)
    data.assign(twin=2 * data["<script>"], g=["<u>", "a&b"] * 15).to_csv("d.csv", index=False)
    status, out, err = cli("report d.csv '`<i>y` ~ .' --title '<em>' --bootstrap 20 --k 1")
    page = Page(out)
    assert status == 0
    assert not page.tags & {"script", "b", "i", "u", "em"}
    assert "<script> and twin are exactly dependent" in page.text["collinearity"]
    assert "rank deficient" in page.text["brief"]
    assert "rank deficient" in err
    assert "'`<i>y` ~ .'" in page.script
