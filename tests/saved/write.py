"""Store pickles, and the numbers that the version which wrote them gives.

A pickle is written once, by a version that has its format, and never again: a second run adds
only the groups that the folder lacks. From the root:

    git worktree add ../release 6f090f3
    PYTHONPATH=../release:tests python -P -m saved.write format1 --interface
    PYTHONPATH=.:tests python -m saved.write format2
"""

import argparse
import json
import pickle
import re
import warnings
from importlib.metadata import version
from pathlib import Path

from saved import cases, format2_cases, interface, readings

import ridgemodels as rm

LIBRARIES = ("numpy", "pandas", "formulaic", "statsmodels", "dask")


def write_json(path, entries):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def write_one_fit(path):
    fit = cases.fits()["gcv"]
    if hasattr(fit, "save"):
        fit.save(path)
    else:
        path.write_bytes(pickle.dumps(fit, protocol=2))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder")
    parser.add_argument("--interface", action="store_true", help="also list the public names")
    args = parser.parse_args()
    folder = Path(__file__).parent / args.folder
    folder.mkdir(exist_ok=True)
    warnings.simplefilter("ignore", rm.RidgeWarning)
    stored = folder / "numbers.json"
    numbers = json.loads(stored.read_text()) if stored.exists() else {}
    groups = cases.GROUPS if args.folder == "format1" else cases.GROUPS | format2_cases.GROUPS
    for group, build in groups.items():
        if (folder / f"{group}.pickle").exists():
            continue
        pickled = pickle.dumps(build(), protocol=4)
        (folder / f"{group}.pickle").write_bytes(pickled)
        for name, thing in pickle.loads(pickled).items():
            numbers[f"{group}: {name}"] = readings.read(thing)
    if not (folder / "one_fit.pickle").exists():
        write_one_fit(folder / "one_fit.pickle")
    write_json(stored, numbers)
    write_json(folder / "versions.json", {name: version(name) for name in LIBRARIES})
    if args.interface:
        reference = (Path(rm.__file__).parents[1] / "docs" / "reference.md").read_text("utf-8")
        write_json(folder / "paths.json", interface.paths(re.findall(r"::: (\S+)", reference)))
        write_json(folder / "flags.json", interface.flags())


if __name__ == "__main__":
    main()
