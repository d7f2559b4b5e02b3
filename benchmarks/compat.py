"""Time `compat.lmridge` with its summary on tall data, and show that it holds no n × n matrix."""

from measure import best_times, collinear, peak_bytes, report

import ridgemodels as rm

ROWS, COLUMNS = 100_000, 20
K = [0, 0.01, 0.1]
# Memory that grows as the data does is within a few copies of it; n × n would be 4,762 copies.
COPIES = 5


def run() -> None:
    """Print the time and the peak memory of the summary, and of all that needs the rows."""
    data = collinear(ROWS, COLUMNS)
    size = data.to_numpy().nbytes

    def summary() -> object:
        return rm.compat.lmridge("y ~ .", data, K).summary().as_text()

    def by_row() -> object:
        fit = rm.compat.lmridge("y ~ .", data, K)
        return fit.rstats2(), fit.kest(), fit.fitted(), fit.residuals(), fit.press()

    works = {"summary()": summary, "PRESS, kest, fitted values and residuals": by_row}
    for (name, work), seconds in zip(works.items(), best_times(*works.values()), strict=True):
        peak = peak_bytes(work)
        report(
            f"`compat.lmridge` with {name}, {ROWS:,} × {COLUMNS}, {len(K)} values of K",
            f"an n × n matrix ({ROWS**2 * 8 / 1e9:.0f} GB)",
            f"{seconds:.2f} s, peak {peak / 1e6:.0f} MB ({peak / size:.1f} times the data)",
            f"at most {COPIES} times the data",
            peak <= COPIES * size,
        )


if __name__ == "__main__":
    run()
