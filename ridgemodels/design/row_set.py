"""What every kind of rows offers: rows in memory, Dask partitions, or none at all."""

from collections.abc import Callable, Sequence
from typing import Any, NoReturn, Protocol

from ridgemodels._errors import RidgeError
from ridgemodels.core.blocks import Array
from ridgemodels.design.rows import Rows


class RowSet(Protocol):
    """The rows of a design. `exist` is False for a correlation matrix; `lazy` is True on Dask."""

    exist: bool
    lazy: bool

    @property
    def data(self) -> Any:
        """The table that the rows came from."""

    def require(self, what: str) -> "RowSet":
        """Return these rows, or say that `what` needs some."""

    def in_memory(self, what: str, remedy: str) -> Rows:
        """Return these rows, or say that `what` needs them in memory."""

    def reduce(
        self,
        work: Callable[[Rows], Any],
        merge: Callable[[Sequence[Any]], Any] | None = None,
        finish: Callable[[Any], Any] | None = None,
        columns: Sequence[str] = (),
    ) -> Any:
        """Apply `work` to each part, `merge` the results (by default add them), and `finish`.

        `columns` names any that `work` reads beside the formula's.
        """

    def series(self, work: Callable[[Rows], Array], name: str | None = None) -> Any:
        """Return one value for each row, under the user's labels."""

    def clustering(self, given: Any) -> Any:
        """Return the clusters as codes by row from 0, or as a column's name if rows are `lazy`."""


class NoRows:
    """The `RowSet` of a correlation matrix, which refuses whatever is asked of it."""

    exist = False
    lazy = False
    data = None

    def require(self, what: str) -> NoReturn:
        raise RidgeError(
            f"{what} needs the rows of the data, and this model was built from a correlation "
            "matrix. Build it with rm.ridge(formula, data) instead."
        )

    def in_memory(self, what: str, remedy: str) -> NoReturn:
        self.require(what)

    def reduce(self, *_: Any, **__: Any) -> NoReturn:
        self.require("This")

    def series(self, *_: Any, **__: Any) -> NoReturn:
        self.require("This")

    def clustering(self, given: Any) -> NoReturn:
        self.require("Clustering")
