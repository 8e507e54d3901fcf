import os
import pkgutil
import subprocess
import sys
import tomllib

import pytest

from qrslib.cli import COMMANDS, main


def test_help_imports_nothing_heavy():
    script = "import sys, qrslib.cli; qrslib.cli.build_parser().print_help(); print(*sys.modules)"
    words = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert set(COMMANDS) <= set(words)
    assert not {"numpy", "scipy", "numba", "pandas", "matplotlib", "pooch"} & set(words)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "required"),
        (["fetch", "mitdb/999"], "mitdb/999"),
        (["fetch", "--time-limit", "0"], "time limit in seconds must be positive"),
        (["benchmark", "--jobs", "two"], "--jobs"),
        (["benchmark", "--method", "best"], "best"),
        (["reproduce", "--method", "best"], "best"),
        (["reproduce", "--speed", "--jobs", "2"], "--speed runs alone"),
    ],
)
def test_an_error_is_one_line(capsys, arguments, cause):
    with pytest.raises(SystemExit) as stop:
        sys.exit(main(arguments))
    assert stop.value.code in (1, 2)
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_a_closed_pipe_is_no_error_message(tmp_path):
    (tmp_path / "nstdb/1.0.0").mkdir(parents=True)
    for name in ("em.hea", "em.dat"):
        (tmp_path / "nstdb/1.0.0" / name).touch()
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-m", "qrslib.cli", "fetch", "nstdb/em"],
        env=os.environ | {"QRSLIB_DATA": str(tmp_path), "QRSLIB_OFFLINE": "1"},
        stdout=writer,
        stderr=subprocess.PIPE,
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_benchmark_prints_each_record_and_the_total(records, capsys):
    assert main(["benchmark", "--method", "squaring", "mitdb/100", "mitdb/101"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[1:]]
    beats = {row[0]: int(row[1]) + int(row[3]) for row in rows}
    assert beats == {"mitdb/100": 2273, "mitdb/101": 1865, "total": 4138}


def test_the_version_is_the_one_that_a_wheel_gets(capsys, pytestconfig):
    settings = tomllib.loads((pytestconfig.rootpath / "pyproject.toml").read_text("utf-8"))
    version = pkgutil.resolve_name(settings["tool"]["setuptools"]["dynamic"]["version"]["attr"])
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"qrslib {version}\n"
