"""Where a formula finds the names that are not columns."""

import builtins
import inspect
import pickle
from collections import ChainMap
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from ridgemodels._errors import RidgeError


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
