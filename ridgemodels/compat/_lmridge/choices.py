"""The 22 choices of k in lmridge's `kest`."""

from dataclasses import replace
from functools import partial

import numpy as np

from ridgemodels._errors import RidgeError, warn
from ridgemodels.compat._lmridge.fit import LmridgeFit
from ridgemodels.core.rules import RULES, RuleInputs
from ridgemodels.core.shrinkage import Spectrum

# The keys of kest that are native rules, applied with lmridge's s².
_RULES = {
    "mHKB": "thisted",
    "LW76": "lawless_wang",
    "HKB": "hkb",
    "DSk": "dwivedi_srivastava",
    "KibGM": "kibria_gm",
    "KibMED": "kibria_median",
    **{f"KM{number}": f"km{number}" for number in range(2, 7)},
    **{f"KMN{number}": f"kmn{number}" for number in range(8, 13)},
    "KAD4": "dorugade_2014",
}


def choices(fit: LmridgeFit) -> dict[str, float]:
    fit.need_least_squares("kest")
    s, n = fit.spectrum, fit.nobs
    if not s.rss:
        raise RidgeError(
            "lmridge's kest needs s², and least squares fits these data exactly. Use fewer "
            "columns, or rm.ridge(formula, data).k_table() for the rules that apply."
        )
    # The bare formulas: with one regressor R reports a negative k, where our rules refuse.
    inputs = RuleInputs(_in_rs_basis(fit), partial(fit.problem.vif, np.ones(s.rank)))
    with np.errstate(divide="ignore", invalid="ignore"):
        ks = {key: RULES[rule].solve(inputs) for key, rule in _RULES.items()}
        ks["KibAM"] = np.mean(s.sigma2 / (fit.problem.vectors @ s.coef) ** 2)
    ks["LW"] = ks["LW76"] * n * (s.rank - 2) / s.rank
    ks["KD"] = max(0.0, ks["HKB"] - fit.vif.max() / n)
    ks["kCV"], ks["kGCV"] = fit.best(fit.press), fit.best(fit.gcv)
    return ks


def _in_rs_basis(fit: LmridgeFit) -> Spectrum:
    """Undo the evening out of tied components, where R's choice among them is known.

    It is for columns orthogonal to all others, which `eigen` takes as their own eigenvectors.
    """
    spectrum, vectors = fit.spectrum, fit.problem.vectors
    coef, unknown = spectrum.coef.copy(), False
    for tie in spectrum.ties:
        basis = vectors[:, tie]
        own = basis[np.sum(basis**2, axis=1) > 1 - 1e-10]
        if len(own) == basis.shape[1]:
            coef[tie] = own @ coef[tie]
        else:
            unknown = True
    if unknown:
        warn(
            "Some eigenvalues are tied, as a balanced factor makes them, so rounding error decides "
            "which eigenvectors R takes. KibGM, KibMED and the KM and KMN values depend on that, "
            "and differ from R's: here the response is shared equally among tied components."
        )
    return replace(spectrum, coef=coef)
