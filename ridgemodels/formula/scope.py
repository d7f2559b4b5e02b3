"""Where a formula finds the names that are not columns."""

import builtins
import inspect
import pickle
from collections import ChainMap
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from ridgemodels._errors import RidgeError, warn
from ridgemodels.formula.table import Snapshot

# Our functions stand in for these libraries' namesakes, which mean the same or are the ones mended.
_STOOD_IN_FOR = {"builtins", "math", "cmath", "statistics", "numpy", "scipy", "formulaic", "patsy"}
# These of ours give way to an imported namesake too, on which a user's formulas may rely.
_YIELDING = {"L", "d", "lead", "diff", "onehot", "offset", "ns", "cut", "interaction", "seq"}
_YIELDING |= {"var", "quantile"}


class Scope:
    """The explicit `context`, and the functions and modules visible at the user's call.

    The caller's other variables are out of reach: a mistyped column must not find one.
    """

    def __init__(self, context: Mapping[str, Any] | None = None) -> None:
        if context is not None and not isinstance(context, Mapping):
            raise RidgeError("context must be a dict from names in the formula to their values.")
        self.context = dict(context or {})
        frame = inspect.currentframe()
        while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "ridgemodels":
            frame = frame.f_back
        self.caller = ChainMap(dict(frame.f_locals), frame.f_globals) if frame else ChainMap()

    def tool(self, name: str) -> Any:
        """Return the caller's function or module of that name, or None."""
        value = self.caller.get(name, getattr(builtins, name, None))
        return value if callable(value) or isinstance(value, ModuleType) else None

    def overrides(self, name: str) -> bool:
        """Whether the user's function replaces ours: it does if they passed it or wrote it."""
        if callable(self.context.get(name)):
            return True
        value = self.caller.get(name)
        if not callable(value) or isinstance(value, np.ufunc):
            return False
        home = str(getattr(value, "__module__", ""))
        if home == self.caller.get("__name__"):
            return True
        if name in _YIELDING:
            # NumPy's diff gives a value too few, so no formula can have relied on it.
            return name != "diff" or home.partition(".")[0] != "numpy"
        if home.partition(".")[0] not in _STOOD_IN_FOR:
            warn(
                f"The formula's {name}() is the built-in one, not the {name} from {home}. To use "
                f"that, pass context={{{name!r}: {name}}}; to keep ours, import it by another name."
            )
        return False

    def unknown(self, name: str, table: Snapshot) -> RidgeError:
        """Return the error for a name that is neither a column nor in the context."""
        head = name.partition(".")[0]
        if head not in self.caller or isinstance(self.caller[head], ModuleType):
            return table.unknown(name)
        return RidgeError(
            f"{table.unknown(name)} To use your variable of that name, pass "
            f"context={{{head!r}: {head}}}."
        )


class UserObjects(dict[str, Any]):
    """What an expression took from a `Scope`, kept for `predict`."""

    def __reduce__(self) -> tuple[Any, ...]:
        modules = {n: v.__name__ for n, v in self.items() if isinstance(v, ModuleType)}
        others = {name: value for name, value in self.items() if name not in modules}
        for name, value in others.items():
            try:
                pickle.dumps(value)
            except (pickle.PicklingError, AttributeError, TypeError) as error:
                raise RidgeError(
                    f"This model's formula uses {name!r}, which cannot be pickled. "
                    "Define it with def at the top level of a module, or compute its column in "
                    "the table."
                ) from error
        return _restore, (others, modules)


def _restore(others: dict[str, Any], modules: dict[str, str]) -> UserObjects:
    return UserObjects(others | {name: import_module(path) for name, path in modules.items()})
