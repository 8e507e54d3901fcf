"""What `make` does before it runs anything, on machines that are pretended."""

import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

pytestmark = pytest.mark.skipif(not shutil.which("make") or os.name == "nt", reason="runs make")

ROOT = Path(__file__).parents[1]
# Runs a script as another Python would. It makes copies of itself for `venv`, and only logs `pip`.
PYTHON = """#!{real} -S
import os, platform, runpy, shutil, sys

print(*sys.argv[1:], file=open("calls", "a"), flush=True)
if sys.argv[1:3] == ["-m", "venv"]:
    os.makedirs(".venv/bin")
    for name in ("python", "pip"):
        shutil.copy(__file__, f".venv/bin/{{name}}")
elif sys.argv[1:3] == ["-m", "pip"]:
    sys.exit({pip_status})
elif sys.argv[1] != "-m":
    sys.version_info, sys.prefix = (3, {minor}, 0), os.path.dirname(os.path.dirname(__file__))
    platform.system, platform.machine = (lambda: "{system}"), (lambda: "{machine}")
    runpy.run_path(sys.argv[1], run_name="__main__")
"""
LINUX, ARM_MAC, INTEL_MAC = ("Linux", "x86_64"), ("Darwin", "arm64"), ("Darwin", "x86_64")


@pytest.fixture
def make(tmp_path):
    """Run `make test`. Returns its exit status, its errors and the calls that Python got."""
    for name in ("Makefile", "check_python.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, tmp_path)

    def run(minor, computer, *arguments, pip_status=0):
        system, machine = computer
        facts = {"minor": minor, "system": system, "machine": machine, "pip_status": pip_status}
        (tmp_path / "python").write_text(PYTHON.format(real=sys.executable, **facts))
        (tmp_path / "python").chmod(0o755)
        (tmp_path / "calls").write_text("")
        command = ["make", "test", "PYTHON=./python", *arguments]
        env = {"PATH": os.environ["PATH"]}  # without the variables of a `make` that runs us
        done = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done.returncode, done.stderr, (tmp_path / "calls").read_text()

    return run


@pytest.mark.parametrize(
    ("minor", "computer", "needed", "advised"),
    [
        (9, ARM_MAC, "3.11 to 3.14, and this is 3.9", "3.14"),
        (10, LINUX, "3.11 to 3.14, and this is 3.10", "3.14"),
        (15, LINUX, "3.11 to 3.14, and this is 3.15", "3.14"),
        (14, INTEL_MAC, "3.11 to 3.13 on an Intel Mac, and this is 3.14", "3.13"),
        (15, INTEL_MAC, "3.11 to 3.13 on an Intel Mac, and this is 3.15", "3.13"),
    ],
)
def test_a_python_without_wheels_is_refused_before_pip(make, minor, computer, needed, advised):
    status, said, calls = make(minor, computer)
    assert status != 0 and calls == "check_python.py\n"
    assert needed in said and f"PYTHON=python{advised}" in said and ".venv" not in said.split()
    assert ("pip install ." in said) == ((minor, computer) == (15, LINUX))


@pytest.mark.parametrize(("minor", "computer"), [(11, LINUX), (14, ARM_MAC), (13, INTEL_MAC)])
def test_a_python_with_wheels_gets_only_wheels(make, minor, computer):
    status, said, calls = make(minor, computer)
    assert (status, said) == (0, "") and "--only-binary :all:" in calls


def test_a_failed_install_says_what_to_do_and_is_tried_again(make):
    for _ in range(2):
        status, said, calls = make(12, ("FreeBSD", "amd64"), pip_status=1)
        assert status != 0 and "no wheel for this machine" in said and "WHEELS=" in said
        assert "pip install" in calls and "pytest" not in calls


def test_one_may_insist_on_compiling(make):
    status, _, calls = make(15, LINUX, "WHEELS=")
    assert status == 0 and "pip install" in calls and "--only-binary" not in calls


def test_an_environment_left_by_another_python_is_named(make):
    make(15, LINUX, "WHEELS=", pip_status=1)
    status, said, _ = make(13, LINUX)
    assert status != 0 and "this is 3.15" in said and "delete the folder .venv" in said


@pytest.mark.parametrize(("jobs", "workers"), [([], "2"), (["JOBS=5"], "5"), (["JOBS=1"], None)])
def test_the_tests_run_in_as_many_processes_as_jobs(make, jobs, workers):
    words = make(11, LINUX, *jobs)[2].splitlines()[-1].split()
    assert words[1] == "pytest" and dict(zip(words, words[1:], strict=False)).get("-n") == workers


@pytest.mark.parametrize(("system", "machine"), [LINUX, ARM_MAC, INTEL_MAC, ("Linux", "aarch64")])
def test_each_requirement_has_one_pin_that_satisfies_it(system, machine):
    def applying(lines):
        wanted = [Requirement(line) for line in lines if line and not line.startswith("#")]
        here = {"sys_platform": system.lower(), "platform_machine": machine}
        return [each for each in wanted if not each.marker or each.marker.evaluate(here)]

    pins = applying((ROOT / "constraints.txt").read_text().splitlines())
    versions = {canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins)
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for wanted in applying(sum(project["optional-dependencies"].values(), project["dependencies"])):
        assert versions[canonicalize_name(wanted.name)] in wanted.specifier, wanted
