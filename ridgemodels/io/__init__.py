"""Files to tables."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ridgemodels.io._read import read

__all__ = ["read"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `options` can be imported without pandas.
    if name == "read":
        from ridgemodels.io._read import read

        return read
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
