"""What `identify` says of the conventions that it tried."""

import numpy as np

from ridgemodels.compat._inexact import stopped_early
from ridgemodels.compat._matching import Closest
from ridgemodels.compat._packages import PACKAGES
from ridgemodels.compat._printed import Printed
from ridgemodels.compat._r_text import number

_ONE_VALUE = "Some k can meet almost any one value, so give more before you rely on this."


def verdict(found: list[Closest], printed: Printed) -> str:
    """Say whether no convention matches, one, or several. `found` has the best first."""
    matching = [one for one in found if one.matches]
    return _matches(matching, printed) if matching else _no_match(found, printed)


def _describe(fit: Closest) -> str:
    text = f"scaling={fit.prepared.scaling!r}"
    if fit.prepared.design.intercept:
        text += f" with a {'penalized' if fit.prepared.penalize_intercept else 'free'} intercept"
    return f"{text} at k = {fit.k:.6g}"


def _matches(matching: list[Closest], printed: Printed) -> str:
    if len(matching) == 1:
        text = f"One convention matches: {_describe(matching[0])}"
        if matching[0].prepared.scaling != "none":
            text += " ('sd' is the same fit, with k in other units)"
        return f"{text}. {_ONE_VALUE}" if len(printed.values) == 1 else f"{text}."
    if not any(one.k for one in matching):
        return "Several conventions match: this is least squares, k = 0, on which they agree."
    return (
        f"Several conventions match: {'; '.join(map(_describe, matching))}. "
        "More coefficients, or more decimals, may tell them apart."
    )


def _no_match(found: list[Closest], printed: Printed) -> str:
    best, design = found[0], found[0].prepared.design
    worst = np.argmax(best.errors / best.allowed)
    sentences = [
        f"No convention matches. The closest, {_describe(best)}, is off by "
        f"{best.errors[worst]:.3g} for {best.prepared.labels[printed.places[worst]]!r}, where "
        f"rounding allows {best.allowed[worst]:.3g}."
    ]
    if cause := _unconverged(found, printed):
        return " ".join([*sentences, cause])
    sentences.append(
        "Check the rows, the formula and the order of the values, and that they are in the data's "
        "units (genridge's are not, nor Matlab's without its last argument 0)."
    )
    if np.count_nonzero(printed.places) < len(design.columns):
        sentences.append("With every slope, a solver that stopped early can be recognized too.")
    if not design.intercept and design.effects is None:
        sentences.append(
            "For lmridge, which always centres, add the intercept and give a dict of slopes."
        )
    return " ".join(sentences)


def _unconverged(found: list[Closest], printed: Printed) -> str | None:
    """Say so if glmnet, stopping where it does by default, would explain the values."""
    glmnet = PACKAGES["glmnet"]
    for prepared in (one.prepared for one in found):
        if prepared.scaling != glmnet.scaling or not glmnet.can_fit(prepared):
            continue
        if ends := stopped_early(prepared, printed):
            low, high = (number(k / glmnet.unit(prepared), 3) for k in ends)
            where = f"about {low}" if low == high else f"between {low} and {high}"
            return (
                "If these are glmnet's, the likely cause is that it stopped before converging, as "
                f"it does by default: it could stop at them with a lambda {where}. To be sure, run "
                "it again with that one lambda and thresh = 1e-24, maxit = 1e8."
            )
    return None
