"""Files to tables."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ridgemodels.io._read import read
    from ridgemodels.io._read import read_for_command as read_for_command

__all__ = ["read"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `options` can be imported without pandas.
    if name in ("read", "read_for_command"):
        from ridgemodels.io import _read

        return getattr(_read, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
