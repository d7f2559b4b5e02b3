"""Let ``pickle.load`` find the classes that format 1 names, wherever they have since gone.

This is imported with the package, so it imports nothing heavy.
"""

import pkgutil
import sys
from functools import partial
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# By module of the first release, the internal names that its pickles can hold.
_INTERNAL = {
    "_compared": "ComparedFit",
    "_cov_types": "CovType",
    "_fitting": "Fixed LostFunction Request",
    "_options": "Options",
    "_replicates": "Run",
    "_statistics": "MseScale",
    "compat._column": "Column",
    "compat._lmridge_fit": "LmridgeFit",
    "compat.lrmest._calls": "_Label",
    "core.covariance": "Covariance",
    "core.linalg": "RightVectors",
    "core.moments": "Moments",
    "core.problem": "Penalty Problem",
    "core.restricted": "RestrictedSolution Restrictions _RestrictedStats",
    "core.shrinkage": "Shrinkage Spectrum",
    "core.solution": "Solution",
    "design.build": "Design",
    "design.coding": "Coding",
    "design.columns": "Contrast Dummies Interaction Numbers",
    "design.expression": "Expression",
    "design.formula": "Formula",
    "design.functions": "Spread",
    "design.names": "Names",
    "design.partitions": "Partitions",
    "design.recipe": "Part Recipe",
    "design.rows": "Rows",
    "design.sample": "Counts Run",
    "design.scope": "_restore",
    "design.table": "Table",
    "report.side_by_side": "SideBySide",
}
# Classes that users hold, which it named by a private path.
_PUBLIC = {
    "compat._identify": {"_Identified": "compat:Identified"},
    "compat._lmridge": {"LmridgeResults": "compat:LmridgeResults"},
    "compat._lmridge_text": {
        "ByK": "compat:LmridgeTable",
        "Choices": "compat:LmridgeChoices",
        "LmridgeSummary": "compat:LmridgeSummary",
    },
    "compat.lrmest._results": {
        "Collinearity": "compat.lrmest:Collinearity",
        "LrmestResults": "compat.lrmest:LrmestResults",
    },
    "report.summary": {"Summary": "report.summary:Summary"},
}
_PREFIX = "ridgemodels."


class StandIn:
    """Takes an old object's attributes, or an old function's arguments, for `format1` to read."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments = arguments


def _look_up(module: str, name: str) -> Any:
    if name in _PUBLIC.get(module, {}):
        return pkgutil.resolve_name(_PREFIX + _PUBLIC[module][name])
    if name in _INTERNAL.get(module, "").split():
        return str if name == "_Label" else StandIn
    raise AttributeError(f"module {_PREFIX + module!r} has no attribute {name!r}")


class _Loader:
    """Runs today's module of that name, if there is one, and supplies the old names it lacks."""

    def __init__(self, real: Any) -> None:
        self.real = real

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        if self.real is not None and module.__spec__ is not None:
            module.__loader__ = module.__spec__.loader = self.real
            self.real.exec_module(module)
        look_up = partial(_look_up, module.__name__.removeprefix(_PREFIX))
        vars(module).setdefault("__getattr__", look_up)


class _Finder:
    """Answers for the modules listed above, and for no others."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        module = name.removeprefix(_PREFIX)
        if module == name or (module not in _INTERNAL and module not in _PUBLIC):
            return None
        spec = ModuleSpec(name, None)
        for finder in sys.meta_path:
            # By name, since the package may have been imported afresh beside an earlier finder.
            other = type(finder).__module__ != __name__ and hasattr(finder, "find_spec")
            if other and (found := finder.find_spec(name, path, target)):
                spec = found
                break
        loader: Any = _Loader(spec.loader)
        spec.loader = loader
        return spec


def install() -> None:
    sys.meta_path.insert(0, _Finder())
