"""Limits, set above what real analyses need, past which a request is refused at once."""

from ridgemodels._errors import RidgeError

FORMULA_CHARACTERS = 1_000_000
FORMULA_NESTING = 50
DESIGN_COLUMNS = 100_000
# Of any one matrix that is held whole; a decomposition needs about ten of them.
MATRIX_CELLS = 100_000_000
REPLICATES = 1_000_000


def check_columns(count: int, cause: str) -> None:
    """Refuse a design with too many columns."""
    if count > DESIGN_COLUMNS:
        raise RidgeError(
            f"{cause} would give the design more than {DESIGN_COLUMNS:,} columns, which is the "
            "limit. Use fewer or lower-order interactions, or group a factor's rare levels."
        )


def check_cells(rows: int, columns: int, what: str, remedy: str) -> None:
    """Refuse a matrix that is too large to hold."""
    if rows * columns > MATRIX_CELLS:
        raise RidgeError(
            f"{what} needs a {rows:,} × {columns:,} matrix ({rows * columns * 8 / 1e9:,.1f} GB), "
            f"past the limit of {MATRIX_CELLS:,} numbers. {remedy}"
        )
