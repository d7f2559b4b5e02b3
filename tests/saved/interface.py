"""Describe the public interface as data: documented paths, signatures and command-line flags."""

import argparse
import dataclasses
import inspect
import pkgutil

import ridgemodels as rm
from ridgemodels.cli._parser import build_parser

# These are returned, never constructed: their constructors take internal objects.
_RETURNED = {
    "RidgeModel",
    "RidgeResults",
    "BootstrapResults",
    "Trace",
    "Comparison",
    "LmridgeResults",
    "LrmestResults",
}


def paths(documented):
    """Return the parameters of every public name under these paths; None if it has none."""
    found = {}
    for path in [*documented, *(f"ridgemodels.{name}" for name in rm.__all__)]:
        _walk(path, pkgutil.resolve_name(path), found)
    return found


def _walk(path, thing, found):
    found[path] = parameters(thing)
    if inspect.ismodule(thing):
        for name in getattr(thing, "__all__", []):
            _walk(f"{path}.{name}", getattr(thing, name), found)
    elif inspect.isclass(thing) and not issubclass(thing, BaseException):
        for name in members(thing):
            found[f"{path}.{name}"] = parameters(getattr(thing, name, None))


def members(cls):
    fields = dataclasses.fields(cls) if dataclasses.is_dataclass(cls) else []
    return sorted(name for name in {*dir(cls), *(f.name for f in fields)} if name[0] != "_")


def parameters(thing):
    """Return "name kind default" for each parameter; a required one has no default."""
    if inspect.isclass(thing) and (thing.__name__ in _RETURNED or issubclass(thing, BaseException)):
        return None
    if not callable(thing):
        return None
    return [
        f"{one.name} {one.kind.name}" + ("" if one.default is one.empty else f" {one.default!r}")
        for one in inspect.signature(thing).parameters.values()
    ]


def flags(parser=None, command="ridgemodels"):
    """Return how many values each flag or operand of each command takes, and its default."""
    found = {}
    for action in (parser or build_parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                found |= flags(inner, name)
            continue
        for flag in action.option_strings or [action.dest]:
            found[f"{command} {flag}"] = {
                "nargs": action.nargs,
                "default": repr(action.default),
                "required": action.required,
                "choices": action.choices and list(action.choices),
            }
    return found
