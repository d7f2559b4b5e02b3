"""Other packages' numbers, quirks included, and translations between their conventions."""

from ridgemodels.compat import lrmest
from ridgemodels.compat._crosscheck import crosscheck
from ridgemodels.compat._identify import Identified, identify
from ridgemodels.compat._like import convert_k, like
from ridgemodels.compat._lmridge.results import LmridgeResults, lmridge
from ridgemodels.compat._lmridge.text import LmridgeChoices, LmridgeSummary, LmridgeTable

__all__ = [
    "Identified",
    "LmridgeChoices",
    "LmridgeResults",
    "LmridgeSummary",
    "LmridgeTable",
    "convert_k",
    "crosscheck",
    "identify",
    "like",
    "lmridge",
    "lrmest",
]
