"""Which of lrmest's departures from the literature a call runs into."""

import numpy as np

from ridgemodels._errors import warn
from ridgemodels.compat.lrmest._algebra import Method, Prior
from ridgemodels.core.blocks import Array


def departures(
    estimator: Method, og: bool, prior: Prior | None, aa: Array | float, output: str
) -> list[str]:
    """List those that reach an `output` of "table", "MSE" or "PRESS"."""
    name, table = estimator.og_name if og else estimator.name, output == "table"
    offset, adjusted = prior is not None and prior.delta.any(), bool(np.any(aa != 1))
    hit = {
        "the estimate applies (I + kS)⁻¹ where Sarkar's has (I + kS⁻¹)⁻¹": estimator.name == "rrre",
        "the covariance has C in place of its inverse, and the bias fits no estimate": (
            name == "rrre"
        ),
        "the bias lacks a factor S⁻¹ in its term for delt": name == "rliu" and offset,
        "the bias leaves out delt": name == "srre" and offset,
        "the estimate is ridge applied to the mixed estimate, not Özkale's": (
            estimator.name == "srre"
        ),
        "the bias leaves out the part that aa causes": adjusted and not og and output != "PRESS",
        "PRESS ignores aa": name == "alte3" and adjusted and table,
        "the MSE is not variance plus squared bias, is far too small and can be negative": og,
        "the Estimate column is that of lte2": name == "oglt2" and table,
        "t and p come from the estimate of srre": name == "ogsrre" and table,
        "t and p belong to the restrictions, not to the coefficients, and ignore r": (
            prior is not None and table
        ),
    }
    return [text for text, applies in hit.items() if applies]


def warn_once(function: str, found: list[str], remarks: list[str]) -> None:
    """Put all that a call has to say into one warning."""
    if found:
        remarks = [
            f"lrmest's {function} departs from the literature, and these are lrmest's numbers: "
            f"{'; '.join(found)}. The page 'Coming from R' shows how to get the textbook values.",
            *remarks,
        ]
    if remarks:
        warn(" ".join(remarks))
