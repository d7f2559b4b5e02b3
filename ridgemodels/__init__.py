"""Ridge regression with inference, for econometricians."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ridgemodels._errors import RidgeError, RidgeWarning
from ridgemodels._saved import old_names as _old_names

if TYPE_CHECKING:
    from ridgemodels import compat, datasets, estimators, folds
    from ridgemodels._saved.files import load
    from ridgemodels.bootstrap import BootstrapResults
    from ridgemodels.comparison import Comparison, compare
    from ridgemodels.diagnostics import Canonical, Diagnostics
    from ridgemodels.effect import EffectResults
    from ridgemodels.io import read
    from ridgemodels.model import RidgeModel, ridge
    from ridgemodels.report.markup import raw
    from ridgemodels.report.summary import Summary
    from ridgemodels.results import RidgeResults
    from ridgemodels.rules import k_rules
    from ridgemodels.trace import Trace
    from ridgemodels.validation import CrossValidation

__version__ = "0.2.0"

__all__ = [
    "BootstrapResults",
    "Canonical",
    "Comparison",
    "CrossValidation",
    "Diagnostics",
    "EffectResults",
    "RidgeError",
    "RidgeModel",
    "RidgeResults",
    "RidgeWarning",
    "Summary",
    "Trace",
    "compare",
    "compat",
    "datasets",
    "estimators",
    "folds",
    "k_rules",
    "load",
    "raw",
    "read",
    "ridge",
]

# Names load on first use, so that `ridgemodels --help` need not import pandas.
_HOMES = {
    "BootstrapResults": "bootstrap",
    "Canonical": "diagnostics",
    "Comparison": "comparison",
    "CrossValidation": "validation",
    "Diagnostics": "diagnostics",
    "EffectResults": "effect",
    "RidgeModel": "model",
    "RidgeResults": "results",
    "Summary": "report.summary",
    "Trace": "trace",
    "compare": "comparison",
    "k_rules": "rules",
    "load": "_saved.files",
    "raw": "report.markup",
    "read": "io",
    "ridge": "model",
}

_old_names.install()


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    if name in __all__:
        return import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
