"""Run the benchmarks, or those named, and print each ratio as a row of a Markdown table."""

import argparse
import importlib
import os
import platform
from importlib.metadata import version

TIMED = [
    "fitting",
    "choosing",
    "validation",
    "resampling",
    "panels",
    "growth",
    "compat",
    "reading",
    "cluster",
]
# Seeded simulations, each of which prints its own tables.
STUDIES = ["intervals", "bootstrap_errors", "rule_errors", "validation_error", "instruments"]
NAMES = TIMED + STUDIES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(NAMES)}")
    names = parser.parse_args().names or NAMES
    if unknown := set(names) - set(NAMES):
        parser.error(f"no benchmark is named {', '.join(unknown)}")
    packages = ("numpy", "pandas", "scikit-learn", "statsmodels", "dask")
    print(
        f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}", end=""
    )
    print("".join(f", {name} {version(name)}" for name in packages))
    if set(names) & set(TIMED):
        print("\n| Work | Beside | Measured | Target |\n|---|---|---|---|")
    for name in sorted(names, key=NAMES.index):
        importlib.import_module(name).run()


if __name__ == "__main__":
    main()
