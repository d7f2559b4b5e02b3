"""What 6f090f3 documented still works: its paths, signatures, flags and seeded draws."""

import inspect
import pkgutil

import pytest
from saved import cases, interface
from saved.readings import plain
from saved.stored import assert_same, listed


def resolve(path):
    owner, _, name = path.rpartition(".")
    try:
        return pkgutil.resolve_name(path)
    except AttributeError:
        assert name in interface.members(pkgutil.resolve_name(owner)), f"{path} is gone"
        return None  # a dataclass's field


def by_position(parameters):
    return [one for one in parameters if "POSITIONAL" in one.split()[1]]


def test_paths_and_signatures():
    for path, released in listed("format1", "paths").items():
        thing = resolve(path)
        if released is None:
            assert not inspect.isfunction(thing), f"{path} has become a method"
            continue
        now = interface.parameters(thing)
        assert [one for one in released if one not in now] == [], path
        assert by_position(now)[: len(by_position(released))] == by_position(released), path
        added = [one.split() for one in now if one not in released]
        assert all(len(one) > 2 or one[1].startswith("VAR") for one in added), path


def test_flags():
    now, released = interface.flags(), listed("format1", "flags")
    wider = {None: (None, "?", "+", "*"), "?": ("?", "*"), "+": ("+", "*")}
    for flag, old in released.items():
        new = now[flag]
        assert new["default"] == old["default"], flag
        assert new["nargs"] in wider.get(old["nargs"], [old["nargs"]]), flag
        assert new["required"] <= old["required"], flag
        assert new["choices"] is None or set(old["choices"]) <= set(new["choices"]), flag
    commands = {flag.split()[0] for flag in released}
    added = [flag for flag in now if flag not in released and flag.split()[0] in commands]
    assert [flag for flag in added if now[flag]["required"]] == []


@pytest.mark.filterwarnings("ignore::ridgemodels.RidgeWarning")
def test_seeded_bootstraps_give_the_released_replicates():
    made = {f"bootstraps: {name}": boot for name, boot in cases.bootstraps().items()}
    made["with_dask: bootstrap"] = cases.with_dask()["bootstrap"]
    for case, boot in made.items():
        for name in ("params", "gof", "k"):
            expected = listed("format1", "numbers")[case][name]
            found = getattr(boot, name)
            if case == "bootstraps: failures" and name != "k":
                # The release kept nothing of a replicate that lacked one coefficient.
                found = found.mask(boot.params.isna().any(axis=1), axis=0)
            assert_same(plain(found), expected, f"{case}/{name}")
