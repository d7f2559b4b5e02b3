"""The base of what users hold and save."""

import copy
from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from ridgemodels._saved import files, format1
from ridgemodels._saved.files import FORMAT, Target
from ridgemodels._saved.plain import State


class Saveable:
    """Pickles as `_state`, which `_restore` reads back; public attributes are kept beside it."""

    def save(self, path: Target) -> None:
        """Write this to a file, which `ridgemodels.load` opens in this and every later version.

        A model's data go with it. If saving fails, a file that was already there is left intact.

        Parameters
        ----------
        path : str, path or binary file
            Where to write.
        """
        files.save(self, path)

    def _state(self) -> State:
        return {}

    def _restore(self, state: State) -> None:
        """Set the private attributes. The public ones are already in place."""

    def __getstate__(self) -> State:
        return {"format": FORMAT, "attributes": self._public(vars(self)), **self._state()}

    def __setstate__(self, state: State) -> None:
        if not isinstance(state.get("format"), int):
            state = {"attributes": self._public(state), **format1.upgrade(type(self), state)}
        files.check_format(state["format"])
        vars(self).update(state["attributes"])
        self._restore(state)

    def _public(self, attributes: Mapping[str, Any]) -> State:
        """Leave out what is private, and what a cached property will work out again."""
        return {
            name: value
            for name, value in attributes.items()
            if not name.startswith("_")
            and not isinstance(getattr(type(self), name, None), cached_property)
        }

    # Copies need no plain state, and so no second decomposition.
    def __copy__(self) -> Self:
        new = object.__new__(type(self))
        vars(new).update(vars(self))
        return new

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        new = memo[id(self)] = object.__new__(type(self))
        vars(new).update(copy.deepcopy(vars(self), memo))
        return new
