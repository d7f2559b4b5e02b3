"""The report: self-contained, honest about what it cannot show, and reproducible."""

import base64
import re
from collections import defaultdict
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from matplotlib import pyplot
from matplotlib.figure import Figure
from statsmodels.stats.outliers_influence import variance_inflation_factor
from support import collinear

import ridgemodels as rm
from ridgemodels.cli import _pictures
from ridgemodels.cli._report import reading, resampling
from ridgemodels.core import projection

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
    status, out, err = cli("report wide.csv y~. --k 1 --bootstrap 20")
    page = Page(out)
    assert (status, err.count("warning:")) == (0, 1)
    assert "Prefer --method wild" in err and "over half as many" in page.text["bootstrap"]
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


def test_a_panel_leads_with_its_coefficient(cli, panel, reproduce, monkeypatch):
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)  # most of the time
    formula = "y ~ x1 + lag(x2, 0:1) | firm"
    html = cli.text(
        f"report panel.csv '{formula}' --unit firm --time year --cluster firm --terms x1 "
        "--standardized-bound 2 --folds firm --one-se --bootstrap 10"
    )
    page = Page(html)
    assert list(page.text)[1:3] == ["brief", "interest"]
    shown = " ".join(text for name, text in page.text.items() if name != "python")
    assert not re.search(r"\bf\d\b|Not shown|model\.effect", shown)
    assert "firm (10 clusters)" in page.text[None]
    assert "pairs, 10 clusters" in page.text["bootstrap"]

    rows = panel.assign(earlier=panel.groupby("firm")["x2"].shift()).dropna()
    ols, bare = (smf.ols(f"y ~ C(firm){rest}", rows).fit() for rest in (" + x1 + x2 + earlier", ""))
    assert f"within R-squared goes from {1 - ols.ssr / bare.ssr:.4f}" in page.text["brief"]
    assert re.search(rf"and {ols.params['x1']:.4g} \([^)]*\) by least squares", page.text["brief"])
    model = rm.ridge(formula, panel, unit="firm", time="year")
    low, high = model.effect("x1", standardized_bound=2, cluster="firm").conf_int().loc["x1"]
    assert low < 0 < high
    assert f"{low:.4g} to {high:.4g}), so the true coefficient may be 0" in page.text["brief"]
    total = model.fit(model.cross_validate("firm").k_1se).params.iloc[1:].sum()
    assert f"lag(x2, 0:1) sum to {total:.4g}" in page.text["lags"]
    reproduce(page)


@pytest.fixture
def prose(cli, monkeypatch):
    """Return a report's text by section, with no pictures drawn."""
    monkeypatch.setattr(_pictures, "_draw_panels", lambda *_: b"")

    def run(line):
        status, out, _ = cli(f"report {line}")
        assert status == 0
        return Page(out)

    return run


def test_a_panel_without_leverage(prose, panel, monkeypatch):
    monkeypatch.setattr(projection, "LEVERAGE_LEVELS", 2)
    page = prose("panel.csv y~x1+x2|firm+year --bootstrap 0")
    assert "PRESS is not shown. Leverage" in page.text["trace"]
    assert "Left out: loocv" in page.text["rules"]
    assert "take the rows to be independent" in page.text["brief"]
    assert "curves='gcv'" in page.script


def test_an_absorbed_regressor_gets_no_verdict(prose, panel):
    panel.assign(size=panel.groupby("firm").x3.transform("mean")).to_csv("p.csv", index=False)
    brief = prose("p.csv y~x1+size|firm --terms size --bootstrap 10").text["brief"]
    assert "size is held at 0, and has no test" in brief
    assert "That leaves out size" in brief
    assert "The bootstrap gives no test of size" in brief
    assert "exactly dependent" not in brief


@pytest.mark.parametrize(
    ("errors", "scheme"), [("--maxlags 1", "pairs, 10 clusters"), ("--cov-type DK", "blocks of")]
)
@pytest.mark.usefixtures("panel")
def test_the_bootstrap_keeps_the_dependence_that_the_errors_allow(prose, errors, scheme):
    page = prose(f"panel.csv y~x1 --unit firm --time year {errors} --bootstrap 10")
    assert scheme in page.text["bootstrap"]
    assert "Try --folds blocks" in " ".join(page.text["brief"].split())
    assert "Warning" not in page.text["brief"]


def test_lags_are_drawn_without_the_intercept(prose):
    page = prose("macro 'infl ~ lag(unemp, 0:2)' --time date --k 1 --bootstrap 10")
    assert "boot.plot(terms=['lag(unemp, 0:2)'])" in page.script


def test_no_verdict_on_a_k_per_component(prose):
    page = prose("cement y~. --k generalized --bootstrap 0")
    assert "cannot say whether this fit is better" in page.text["brief"]
    assert "of that of least squares" not in page.text["brief"] + page.text["fit"]
    assert "only after shrinkage" in page.text["brief"]
    assert "per component: those look too good" in page.text["rules"]


def test_the_python_reads_the_penalty_matrix(prose):
    pd.DataFrame([[2, -1], [-1, 2]], columns=["x1", "x2"]).to_csv("s.csv", index=False)
    page = prose("cement y~. --penalty-matrix s.csv --k 9 --drop x4 --decimals 6 --bootstrap 0")
    names = {}
    exec(page.script.partition("print(")[0], names)
    assert f"{names['res'].params['x1']:.6f}" in page.text["fit"]
    assert "x4" not in page.text["fit"] + page.text["trace"]


@pytest.mark.parametrize("rho", [0.5, 0.96, 0.9965, 0.9999])
def test_severe_is_never_said_beside_under_the_mark(rho):
    names = ["a", "b", "y"]
    matrix = pd.DataFrame([[1, rho, 0.1], [rho, 1, 0.1], [0.1, 0.1, 1]], names, names)
    diagnosis = rm.RidgeModel.from_correlation(matrix, "y", 50).diagnostics()
    text = " ".join(reading.collinearity(diagnosis, [], wide=False, unit_free=True))
    above = np.sqrt((1 + rho) / (1 - rho)) > 30
    assert ("severe" in text, "under the usual mark" in text) == (above, not above)


def test_the_verdict_says_that_it_leaves_out_unpenalized_columns(prose):
    # Their own VIFs are 254 and 283, and those of x1 and x3 under 50.
    page = prose("cement y~. --penalty-factor x2=0 x4=0 --bootstrap 0")
    assert "Unpenalized columns (x2 and x4) get no VIF" in page.text["brief"]
    assert "Unpenalized" not in prose("cement y~. --bootstrap 0").text["brief"]
