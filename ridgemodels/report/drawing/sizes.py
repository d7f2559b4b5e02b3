"""How much a figure holds, and how tall it must be. Nothing here imports matplotlib."""

MOST_LABELS = 80  # with more lines than this, only the largest few are told apart
MOST_PANELS = 12


def panel_grid(count: int) -> tuple[int, int]:
    """Return the rows and columns that hold this many panels, two to a row."""
    return -(-count // 2), min(count, 2)


def intervals_height(terms: int, models: int, least: float, most: float) -> float:
    """Return the inches, within these limits, that leave room for a row per term."""
    return min(max(least, 1.3 + terms * (0.1 + 0.1 * models)), most)
