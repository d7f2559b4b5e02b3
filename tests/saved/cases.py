"""Objects of every kind that users keep, built through the interface of the first release.

Stored pickles name `damped` and `half_variance` by this module's path, so they must stay here.
"""

import numpy as np
import pandas as pd

import ridgemodels as rm

PLAIN = "y ~ a + b + x"


def table(rows=36, seed=1):
    rng = np.random.default_rng(seed)
    a, b, noise = rng.normal(size=(3, rows))
    columns = {
        "a": a,
        "b": a + 0.4 * b,
        "x": rng.uniform(1, 4, rows) if seed == 1 else rng.uniform(2, 3, rows),
        "w": rng.uniform(0.5, 2, rows),
        "g": np.resize(["p", "q", "r"], rows),
        "h": pd.Categorical(np.resize(["lo", "hi"], rows), ["lo", "hi"]),
        "firm": np.arange(rows) // 4,
        "year": np.arange(rows) % 4,
    }
    frame = pd.DataFrame(columns, index=100 + 2 * np.arange(rows))
    return frame.assign(y=1 + a - b + frame["x"] + noise)


def damped(values):
    return values / (1 + values**2)


def half_variance(canonical):
    return canonical.sigma2 / 2


def models():
    data, holed, spoiled = table(), table(), table()
    holed.iloc[[3, 8], 0], holed.iloc[5, 3] = np.nan, 0.0
    spoiled.iloc[7, -1] = 60.0
    wide = np.random.default_rng(2).normal(size=(8, 13))
    context = {"power": 1.5, "damped": damped, "numeric": np}
    return {
        "factors": rm.ridge("y ~ a * g + h + C(year, contr.sum) + b:h", data),
        "contrasts": rm.ridge("y ~ C(g, contr.poly) + relevel(h, 'hi') + I(h == 'lo'):a", data),
        "bases": rm.ridge("y ~ poly(a, 2) + scale(b) + scale(b):h + bs(x, df=4)", data),
        "lag": rm.ridge("log(y + 9) ~ a + lag(a) + center(x)", data, scaling="sd"),
        "context": rm.ridge("y ~ I(x^power) + damped(a) + numeric.sin(b)", data, context=context),
        "weights": rm.ridge("y ~ a + b + g", holed, weights="w"),
        "weights array": rm.ridge(PLAIN, holed, weights=holed["w"].to_numpy(), scaling="none"),
        "prior": rm.ridge(PLAIN + " + g", data, prior={"a": 1}, penalty_factor={"g": 0, "b": 2}),
        "robust": rm.ridge(PLAIN, spoiled, robust="bisquare", weights="w"),
        "penalized intercept": rm.ridge(PLAIN, data, penalize_intercept=True),
        "no intercept": rm.ridge("y ~ 0 + g + b", data),
        "dropped": rm.ridge("y ~ a + b + log(x) + g", holed).drop(["a", "log(x)"]),
        "arrays": rm.RidgeModel.from_arrays(data["y"].to_numpy(), data[["a", "b"]].to_numpy()),
        "correlation": rm.RidgeModel.from_correlation(data[["a", "b", "x", "y"]].corr(), "y", 36),
        "wide": rm.RidgeModel.from_arrays(wide[:, 0], wide[:, 1:]),
    }


def fits():
    model, other = rm.ridge(PLAIN, table()), rm.estimators
    options = {
        "gcv": {},
        "loocv": {"k": "loocv"},
        "hkb, normal": {"k": "hkb", "use_t": False},
        "by component": {"k": {2: 0.1, 3: 0.5}},
        "function": {"k": half_variance},
        "lambda": {"k": lambda canonical: canonical.sigma2 / canonical.coef**2},
        "liu": {"estimator": other.Liu(0.5)},
        "liu type": {"estimator": other.LiuType(0.2, 0.1)},
        "kibria lukman": {"estimator": other.KibriaLukman(0.02)},
        "almost unbiased": {"estimator": other.AlmostUnbiasedRidge(0.2)},
        "almost unbiased liu": {"estimator": other.AlmostUnbiasedLiu(0.2)},
        "components": {"estimator": other.PrincipalComponents(2)},
        "stein": {"estimator": other.Stein()},
        "exact": {"k": 0.1, "restrictions": "a + b = 1"},
        "stochastic": {"k": "hkb", "restrictions": "a = b, x = 1", "restriction_cov": [0.1, 0.2]},
        "posterior": {"k": 0.1, "cov_type": "posterior"},
        **{name: {"k": 0, "cov_type": name} for name in ("HC0", "HC1", "HC2", "HC3")},
        "HC1, shrunk": {"k": 0.1, "cov_type": "HC1"},
        "HAC": {"k": 0, "cov_type": "HAC", "cov_kwds": {"maxlags": 2, "use_correction": True}},
        "cluster": {"k": 0, "cov_type": "cluster", "cov_kwds": {"groups": "firm"}, "use_t": True},
        "two ways": {"k": 0, "cov_type": "cluster", "cov_kwds": {"groups": ["firm", "g"]}},
    }
    made = {name: model.fit(**given) for name, given in options.items()}
    for name in ("gcv", "exact", "HC3", "cluster"):
        used = made[f"{name}, used"] = model.fit(**options[name])
        used.summary(), used.press, used.cov_params()
    made["robust"] = models()["robust"].fit(k="hkb")
    return made


def bootstraps():
    model = rm.ridge(PLAIN, table())
    fit = model.fit(k="hkb")
    rare = rm.ridge("y ~ a + I(x == max(x))", table())
    made = {
        **{name: fit.bootstrap(12, method=name, seed=3) for name in ("residual", "wild", "block")},
        "pairs": fit.bootstrap(12, seed=3),
        "clusters": fit.bootstrap(12, groups="firm", seed=3),
        "wild clusters": fit.bootstrap(12, method="wild", groups="firm", seed=3),
        "long blocks": fit.bootstrap(12, method="block", block_length=6, seed=3),
        "reselect": fit.bootstrap(12, reselect=True, seed=3),
        "generator": fit.bootstrap(12, seed=np.random.default_rng(4)),
        "by component": model.fit(k={3: 0.5}).bootstrap(12, seed=3),
        "estimator": model.fit(estimator=rm.estimators.Stein()).bootstrap(12, seed=3),
        "robust": models()["robust"].fit(k=0.1).bootstrap(4, seed=3),
        "constant": rare.fit(k=0.1).bootstrap(12, seed=3),
        "failures": rare.fit(k=0).bootstrap(12, seed=3),
        "bca, used": fit.bootstrap(12, seed=5),
    }
    made["bca, used"].conf_int(method="bca")
    return made


def traces():
    model = rm.ridge(PLAIN, table())
    used = model.trace([0, 0.1, 1])
    assert len(used.press) == 3
    return {"default": model.trace(), "component": model.trace([0, 1], component=3), "used": used}


def tables():
    model = rm.ridge(PLAIN, table())
    fit, ols = model.fit(k="hkb"), model.fit(k=0, cov_type="HC1")
    boot = fit.bootstrap(12, seed=3)
    columns = {
        "OLS": ols,
        "boot": boot,
        "lmridge": rm.compat.lmridge(PLAIN, table(), K=[0.1, 0.2]),
        "lrmest": rm.compat.lrmest.liu(PLAIN, table(), d=0.5),
        "rls": rm.compat.lrmest.rls(PLAIN, table(), r=[1], R=[[0, 1, 1, 0]], delt=[0]),
    }
    edited = rm.compare([fit, ols], stats={"Twice": lambda one: 2 * one.edf}, rename={"a": "A"})
    edited.title = "Edited"
    edited.notes.append("A note.")
    return {
        "comparison": rm.compare(columns, stars=True, below="ci", title="All", label="tab:all"),
        "edited comparison": edited,
        "summary": fit.summary(),
        "bootstrap summary": boot.summary(),
        "diagnostics": model.diagnostics(),
        "canonical": model.canonical,
        "k_table": rm.ridge("y ~ a + b", table()).k_table(),
    }


def compat():
    data, lrmest = table(), rm.compat.lrmest
    lmridge = rm.compat.lmridge(PLAIN, data, K=[0, 0.1])
    return {
        "lmridge": lmridge,
        "lmridge, unused": rm.compat.lmridge("y ~ 0 + a + log(x)", data, K=0.1, scaling="non"),
        "lmridge summary": lmridge.summary(),
        "coef": lmridge.coef(),
        "rstats1": lmridge.rstats1(),
        "kest": lmridge.kest(),
        "lrmest": lrmest.lte1(PLAIN, data, k=0.1, d=0.2, press=True),
        "lrmest, restricted": lrmest.rls(PLAIN, data, r=[1], R=[[0, 1, 1, 0]], delt=[0]),
        "lrmest, grid": lrmest.rid(PLAIN, data, k=[0.1, 0.2]),
        "checkm": lrmest.checkm(PLAIN, data),
        "like": rm.compat.like("lmridge", PLAIN, data, 0.1),
        "crosscheck": rm.compat.crosscheck(PLAIN, data, 0.1),
        "identify": rm.compat.identify(PLAIN, data, lmridge.coef().iloc[1].round(5).tolist()),
    }


def with_statsmodels():
    import statsmodels.api as sm

    data = table()
    ols = sm.OLS(data["y"], data[["a", "b", "x"]].assign(Intercept=1.0)).fit()
    return {"comparison": rm.compare({"OLS": ols, "ridge": rm.ridge(PLAIN, data).fit(k=0.1)})}


def with_dask():
    import dask.dataframe as dd

    model = rm.ridge("y ~ a + scale(b) + g", dd.from_pandas(table(), 2), weights="w")
    clustered = model.fit(k=0, cov_type="cluster", cov_kwds={"groups": "firm"})
    return {"fit": clustered, "bootstrap": model.fit(k=0.1).bootstrap(6, seed=3)}


GROUPS = {
    group.__name__: group
    for group in (models, fits, bootstraps, traces, tables, compat, with_statsmodels, with_dask)
}
