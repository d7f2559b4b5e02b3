"""`compare` on other packages' fits: stand-ins with their interfaces, then the packages."""

import io
import pickle
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from statsmodels.formula.api import ols

import ridgemodels as rm

DATA = rm.datasets.load("grunfeld").assign(code=lambda d: pd.factorize(d["firm"])[0])
FORMULA = "invest ~ value + capital"


def shown(fit, below, alpha=0.05):
    """Return what is printed, by term: the estimate, then what stands under it."""
    table = rm.compare({"A": fit}, below=below, alpha=alpha, stats=[], effects=False)
    rows = pd.read_csv(io.StringIO(table.as_csv(table_only=True)))
    return rows["A"].to_numpy().reshape(len(table.params), -1)


def facts(fit):
    table = rm.compare({"A": fit})
    return table.stats["A"].to_dict() | table.details["A"].to_dict()


def like_linearmodels(fit, stretch=1.0):
    """Dress a statsmodels fit in the interface of linearmodels 7.1's IV results."""
    kind = type("_LSModelResultsBase", (SimpleNamespace,), {"__module__": "linearmodels.iv"})
    return kind(
        params=fit.params,
        std_errors=fit.bse,
        tstats=fit.tvalues,
        pvalues=fit.pvalues,
        conf_int=lambda level=0.95: fit.conf_int(1 - level) * stretch,
        df_resid=fit.df_resid,
        nobs=220,
        cov_estimator="robust",
        cov_config={},
        resids=fit.resid,
        model=SimpleNamespace(dependent=SimpleNamespace(cols=["invest"])),
    )


def like_pyfixest(fit):
    """Dress a statsmodels fit in the interface of pyfixest 0.60's results."""
    kind = type("Feols", (SimpleNamespace,), {"__module__": "pyfixest.estimation"})
    return kind(
        coef=lambda: fit.params,
        se=lambda: fit.bse,
        tstat=lambda: fit.tvalues,
        pvalue=lambda: fit.pvalues,
        confint=fit.conf_int,
        _df_t=fit.df_resid,
        _depvar="invest",
        _N=220,
        _vcov_type_detail="CRV1",
        _r2=0.9,
        _r2_within=0.7,
        _has_fixef=True,
        _fixef="firm + year",
        _is_clustered=True,
        _clustervar=["firm"],
        _G=[11],
    )


@pytest.mark.parametrize("use_t", [True, False])
@pytest.mark.parametrize("dress", [like_linearmodels, like_pyfixest])
def test_each_interface_gives_the_true_numbers(dress, use_t):
    fit = ols(FORMULA, DATA).fit(cov_type="HC1", use_t=use_t)
    for below, values in {"se": fit.bse, "t": fit.tvalues, "p": fit.pvalues}.items():
        assert_allclose(shown(dress(fit), below), np.c_[fit.params, values])
    assert_allclose(shown(dress(fit), "ci", 0.2)[:, 1:], fit.conf_int(0.2))


def test_a_saved_table_needs_neither_package():
    fit = ols(FORMULA, DATA).fit()
    table = rm.compare([like_linearmodels(fit), like_pyfixest(fit)], stars=True)
    loaded = pickle.loads(pickle.dumps(table))  # the stand-ins cannot be pickled
    assert str(loaded) == str(table)
    assert loaded.significance(1e-5)["(2)"].tolist() == (fit.pvalues < 1e-5).tolist()
    assert table.details.loc["year effects"].tolist() == ["No", "Yes"]
    assert table.stats.loc[["clusters", "rsquared_within"], "(2)"].tolist() == [11, 0.7]


def test_an_interval_that_cannot_be_repeated_is_left_out_with_the_reason():
    fit = like_linearmodels(ols(FORMULA, DATA).fit(), stretch=1.01)
    assert np.isnan(shown(fit, "ci")[:, 1:]).all()
    assert "neither the normal" in rm.compare([fit], below="ci").notes[-1]


def test_anything_else_is_refused_by_name():
    fit = ols(FORMULA, DATA).fit()
    duck = SimpleNamespace(params=fit.params, bse=fit.bse, conf_int=fit.conf_int)
    with pytest.raises(rm.RidgeError, match=r"'Mine': this SimpleNamespace \(from types\)"):
        rm.compare({"Mine": duck})
    changed = like_pyfixest(fit)
    del changed._N
    with pytest.raises(rm.RidgeError, match=r"Feols \(from pyfixest\) lacks .*_N"):
        rm.compare([changed])


def test_statsmodels_clusters_and_its_other_meaning_of_mse():
    fit = ols(FORMULA, DATA).fit(cov_type="cluster", cov_kwds={"groups": DATA["code"]})
    assert facts(fit) == {"nobs": 220, "clusters": 11, "rsquared": fit.rsquared, "cluster": "code"}
    filtered = sm.tsa.SARIMAX(DATA["invest"][:20]).filter(np.array([0.5, 1e4]))
    assert filtered.mse > 0
    assert "mse" not in facts(filtered)


def test_missing_errors_are_explained():
    fit = ols(FORMULA, DATA).fit_regularized(alpha=1, L1_wt=0)
    assert rm.compare([fit]).notes[-1] == "(1) has no bse."


@pytest.fixture(scope="module")
def two_way():
    """What every package should report for the two-way model, from dummies."""
    whole = ols(f"{FORMULA} + C(firm) + C(year)", DATA).fit()
    effects = ols("invest ~ C(firm) + C(year)", DATA).fit()
    numbers = {"nobs": 220, "clusters": 11, "rsquared": whole.rsquared}
    numbers["rsquared_within"] = 1 - whole.ssr / effects.ssr
    return pytest.approx(
        numbers | {"firm effects": "Yes", "year effects": "Yes", "cluster": "firm"}
    )


def test_live_linearmodels(two_way):
    lm = pytest.importorskip("linearmodels")
    model = lm.PanelOLS.from_formula(
        f"{FORMULA} + EntityEffects + TimeEffects", DATA.set_index(["firm", "year"])
    )
    panel = model.fit(cov_type="clustered", cluster_entity=True)
    assert facts(panel) == two_way
    iv = lm.IV2SLS.from_formula("invest ~ 1 + [value ~ capital]", DATA).fit()
    for fit in (panel, iv):
        assert_allclose(shown(fit, "se"), np.c_[fit.params, fit.std_errors])
        for alpha in (0.05, 0.2):
            assert_allclose(shown(fit, "ci", alpha)[:, 1:], fit.conf_int(level=1 - alpha))
    with pytest.raises(rm.RidgeError, match=r"PanelOLS.*Call its \.fit"):
        rm.compare([model])


@pytest.mark.filterwarnings("ignore")
def test_live_pyfixest(two_way):
    pf = pytest.importorskip("pyfixest")
    fit = pf.feols(f"{FORMULA} | firm + year", DATA, vcov={"CRV1": "firm"})
    assert facts(fit) == two_way
    assert_allclose(shown(fit, "p"), np.c_[fit.coef(), fit.pvalue()])
    assert_allclose(shown(fit, "ci", 0.2)[:, 1:], fit.confint(alpha=0.2))
    assert facts(fit.vcov({"CRV1": "firm+year"}))["clusters"] == "11, 20"


def test_a_binomial_fit_with_two_columns_of_response():
    data = DATA.assign(large=np.where(DATA["invest"] > 50, "yes", "no"))
    fit = sm.GLM.from_formula("large ~ capital", data, family=sm.families.Binomial()).fit()
    table = rm.compare({"A": fit, "B": ols(FORMULA, data).fit()})
    assert_allclose(table.params["A"].dropna(), fit.params)
    assert list(table.details.loc["response"]) == ["large[no], large[yes]", "invest"]


def test_a_packages_own_refusal_is_named():
    def refuse(level):
        raise ValueError("No coefficients")

    fit = like_linearmodels(ols(FORMULA, DATA).fit())
    fit.conf_int = refuse
    with pytest.raises(rm.RidgeError, match=r"Cannot compare 'A'.*No coefficients"):
        rm.compare({"A": fit})
