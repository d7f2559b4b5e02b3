"""Fits at k = 0 against R's lm, and against statsmodels on formulaic's own matrices."""

from pathlib import Path

import formulaic
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import WLS

import ridgemodels as rm

R_FITS = pd.read_csv(Path(__file__).with_name("lm.csv"), dtype={"coef": str})


@pytest.mark.parametrize("r", list(R_FITS.itertuples()), ids=list(R_FITS.formula))
def test_fit_equals_lm(r, survey):
    fit = rm.ridge(r.formula, survey).fit(k=0)
    assert fit.nobs == r.nobs
    assert_allclose(fit.ssr, r.ssr, rtol=1e-9)
    # Sorted, since R orders an interaction's variables by their first mention in the formula.
    assert_allclose(np.sort(fit.params), np.sort(np.array(r.coef.split(), float)), rtol=1e-8)


def _table(seed, holes):
    rng = np.random.default_rng(seed)
    n = 300
    table = pd.DataFrame({name: rng.normal(size=n) for name in "yxz"})
    table["u"] = rng.uniform(1, 3, n)
    table["i"] = rng.integers(3, size=n)
    table["g"] = pd.Series(rng.choice(["p", "q", "r"], n), dtype=object)
    table["h"] = pd.Categorical(rng.choice(["u", "v"], n), ["v", "u"])
    table["w"] = rng.uniform(0.5, 2, n)
    for name in holes:
        table[name] = table[name].mask(rng.random(n) < 0.05)
    return table


VARIABLES = ["x", "z", "log(u)", "I(x ** 2)", "g", "h", "C(i, contr.sum)", "poly(z, 2, raw=True)"]
TERMS = st.recursive(
    st.sampled_from(VARIABLES),
    lambda inner: st.one_of(
        st.builds("({} {} {})".format, inner, st.sampled_from("++*:/"), inner),
        st.builds("{} {} {}".format, inner, st.sampled_from("+*:"), inner),
        st.builds("({} + {} + u)^2".format, inner, inner),
    ),
    max_leaves=4,
)


@settings(max_examples=60)
@given(
    terms=TERMS,
    tail=st.sampled_from(["", " - 1", " + 0", " + u - x", " + g:h", " + x:g"]),
    holes=st.sets(st.sampled_from("yxzugw")),
    seed=st.integers(0, 99),
)
@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning", "ignore:.*rank.deficient")
def test_random_formula_equals_formulaic_and_statsmodels(terms, tail, holes, seed):
    formula = f"y ~ {terms}{tail}"
    table = _table(seed, sorted(holes))
    y, x = formulaic.model_matrix(formula, table.dropna(subset="w"))
    expected = WLS(y["y"], pd.DataFrame(x), table.w[x.index]).fit()

    labelled = table.set_axis(table.index // 2)
    fit = rm.ridge(formula, labelled, weights="w").fit(k=0)
    assert list(fit.params.index) == list(x.columns)
    assert list(fit.resid.index) == list(x.index // 2)
    assert_allclose(fit.fittedvalues, expected.fittedvalues, atol=1e-8)
    assert_allclose(fit.predict(table[::-1])[x.index], expected.fittedvalues, atol=1e-8)
    if expected.model.rank == x.shape[1]:
        assert_allclose(fit.params, expected.params, rtol=1e-8, atol=1e-10)
        assert_allclose(fit.bse, expected.bse, rtol=1e-8)


@pytest.mark.parametrize(
    "terms",
    [
        "poly(x,2) + I(x**3) + {z+1}",
        "C(g, Treatment('q')) + C(i, contr.poly) + C(h, Diff)",
        "C(g, [[1, 0], [0, 2], [-1, -1]]) + C(i, levels=[4, 3, 2, 1, 0])",
        "bs(x, df=4) + cr(z, df=3, constraints='center') + standardize(w)",
        "np.log(x) + center(z):g + lag(w) + C(x > 4) + C(np.where(z > 0, 1, 2))",
        "I((x > 3) & (z < 0)) + x.clip(2, 8) + w.shift(2) + I(i // 2)",
        "g:h:x + h:z + 0",
    ],
)
def test_names_and_values_equal_formulaic(terms, data, check):
    y, x = formulaic.model_matrix(f"y ~ {terms}", data.astype({"g": object, "h": object}))
    model = rm.ridge(f"y ~ {terms}", data)
    assert model.exog_names == list(x.columns)
    check(model, y["y"], np.asarray(x, dtype=float), intercept=False)


SYMBOLS = "x z g i 0 1 2 . + - * / : ^ ( ) ( ) , %in% %% > == & ! ~ | { } [ ] = ` ' T 'p' .str None"
CALLS = "I( C( log( poly( scale( ifelse( lag( c( relevel( bs( mean( np.exp("
PIECES = SYMBOLS.split() + CALLS.split()
GAPPY = _table(0, "xg").head(30)


@settings(max_examples=300)
@given(st.lists(st.sampled_from(PIECES), max_size=7), st.sampled_from(["y ~ {}", "{} ~ z"]))
@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning", "ignore::SyntaxWarning")
def test_any_text_gives_a_finite_fit_or_a_ridge_error(pieces, pattern):
    text = " ".join(pieces)
    text += ")" * (text.count("(") - text.count(")"))
    try:
        params = rm.ridge(pattern.format(text), GAPPY).fit(k=1).params
    except rm.RidgeError as error:
        assert str(error).endswith((".", "?"))
    else:
        assert np.isfinite(params).all()
