"""Between internal objects and plain data."""

from typing import Any, TypeVar

T = TypeVar("T")
State = dict[str, Any]


def pick(thing: Any, names: str) -> State:
    """Return these attributes, each under its name less any leading underscore."""
    attributes = vars(thing)
    return {name.lstrip("_"): attributes[name] for name in names.split()}


def rebuilt(cls: type[T], **attributes: Any) -> T:
    """Make an object without its constructor, which would read the formula or the data again."""
    thing = object.__new__(cls)
    vars(thing).update(attributes)
    return thing
