import json
import shlex
from typing import NamedTuple

import numpy as np
import pytest
from support import collinear

from ridgemodels.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


class CommandLine:
    """Runs a line as a shell would split it, in this process."""

    def __init__(self, capsys):
        self._capsys = capsys

    def __call__(self, line):
        status = main(shlex.split(line))
        return Outcome(status, *self._capsys.readouterr())

    def text(self, line):
        status, out, err = self(line)
        assert (status, err) == (0, "")
        return out

    def json(self, line):
        return json.loads(self.text(f"{line} --format json"), parse_constant=pytest.fail)

    def error(self, line):
        status, out, err = self(line)
        assert (status, out) == (2, "")
        assert err.startswith("ridgemodels: error: ")
        assert err.count("\n") == 1
        return err


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return CommandLine(capsys)


@pytest.fixture
def panel(tmp_path):
    """Also saved as panel.csv."""
    rows = np.arange(60)
    data = collinear(60, 3).assign(
        firm=[f"f{row % 10}" for row in rows], year=rows // 10, w=1.0 + rows % 3
    )
    data.to_csv(tmp_path / "panel.csv", index=False)
    return data
