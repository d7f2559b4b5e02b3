"""What only a process of its own can show: imports, pipes, signals and locales."""

import os
import signal
import subprocess
import sys

import pytest

import ridgemodels as rm
from ridgemodels.cli._commands import COMMANDS
from ridgemodels.io.options import OPTIONS

MODULE = [sys.executable, "-m", "ridgemodels"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes, signals and locales")


def test_help_imports_no_numerical_library():
    code = f"""
import sys
from ridgemodels.cli import main
for command in [[], *([name] for name in {list(COMMANDS)})]:
    assert main([*command, "--help"]) == 0
assert not {{"pandas", "numpy", "matplotlib"}} & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("examples:") == len(COMMANDS) + 1


def test_every_reading_keyword_has_a_flag(cli):
    text = cli.text("fit --help")
    assert all(option.flag in text for option in OPTIONS)


def test_version_and_exit_status():
    done = subprocess.run([*MODULE, "--version"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, f"ridgemodels {rm.__version__}\n")
    assert subprocess.run([*MODULE, "fit"], capture_output=True).returncode == 2


@posix
def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*MODULE, "fit", "--help"], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@posix
def test_ctrl_c_is_quiet(tmp_path):
    os.mkfifo(pipe := tmp_path / "data.csv")
    with subprocess.Popen(
        [*MODULE, "fit", pipe, "y ~ ."],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        with pipe.open("w"):  # returns once the command is reading
            process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait()) == (b"", 130)


@posix
def test_an_ascii_locale(tmp_path, cement):
    cement.rename(columns={"x1": "größe"}).to_csv(tmp_path / "d.csv", index=False)
    code = """
import sys
from ridgemodels.cli import main
main(sys.argv[1:])
main([*sys.argv[1:], "--format", "csv"])
"""
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONIOENCODING": ""}
    words = ["fit", tmp_path / "d.csv", "y ~ größe".encode(), "--quiet"]
    done = subprocess.run(
        [sys.executable, "-c", code, *words], capture_output=True, env=os.environ | locale
    )
    assert done.stderr == b""
    assert rb"gr\xf6\xdfe " in done.stdout
    assert "größe,".encode() in done.stdout


@posix
def test_a_file_on_standard_input_is_not_overwritten(tmp_path, cement):
    cement.to_csv(file := tmp_path / "d.csv", index=False)
    with file.open() as stream:
        words = ["fit", "-", "y ~ .", "-o", file]
        done = subprocess.run([*MODULE, *words], stdin=stream, capture_output=True, text=True)
    assert "overwrite the input" in done.stderr
