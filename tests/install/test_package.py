"""The package alone, with no extras, from a wheel and from a git URL."""

import os
import sys
import zipfile

import numpy as np
import pytest

import qrslib

pytestmark = pytest.mark.install

EVERY_METHOD = """
import qrslib
from qrslib.evaluation import recorded

assert len(recorded.read("squaring")) > 0
record = qrslib.simulate(20)
for method in qrslib.METHODS:
    peaks = qrslib.detect(record.ecg, record.fs, method)
    assert qrslib.score(record.beats, peaks, record.fs).f1 > 0.95
"""
DEFAULT_METHOD = """
import sys, numpy as np, qrslib
from qrslib.methods.neural import trained_weights

assert qrslib.__file__.startswith(sys.prefix)
print(*qrslib.detect(np.load(sys.argv[1]), 360))
assert trained_weights.cache_info().currsize == 1
"""


def noisy_ecg(folder, duration_s):
    """Write a signal to a file. Returns the file, and the beats that the checkout finds in it."""
    ecg = qrslib.simulate(duration_s, seed=5, ectopic=0.15, snr_db={"muscle": 0}).ecg
    np.save(folder / "ecg.npy", ecg)
    return folder / "ecg.npy", [str(peak) for peak in qrslib.detect(ecg, 360)]


def first_column(table):
    return [line.partition(",")[0] for line in table.splitlines()[1:]]


@pytest.fixture(scope="module")
def wheel(shell, clone, tmp_path_factory):
    """A wheel built by way of the source archive, as a release would be."""
    folder = tmp_path_factory.mktemp("dist")
    shell(sys.executable, "-m", "build", "--outdir", folder, clone)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_file(wheel, clone):
    wanted = {path.relative_to(clone).as_posix() for path in clone.glob("qrslib/**/*.*")}
    wanted |= {f"qrslib/results/{path.name}" for path in clone.glob("data/results/*.csv")}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.startswith("qrslib/")} == wanted


@pytest.fixture(scope="module")
def installed(shell, wheel, clone):
    shell("pip", "install", "--no-compile", "-c", clone / "constraints.txt", wheel)
    return shell


@pytest.fixture
def read_only(installed, tmp_path):
    """Run a command that can write neither to its environment nor to its home."""
    prefix = installed("python", "-c", "import sys; print(sys.prefix, end='')")
    (home := tmp_path / "home").mkdir()
    # Root ignores permissions until it gives up this capability.
    bound = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    homes = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "XDG_CONFIG_HOME"], str(home))

    def run(*command):
        return installed(*(bound if os.geteuid() == 0 else []), *command, cwd=home, **homes)

    installed("chmod", "-R", "a-w", prefix, home)
    try:
        with pytest.raises(AssertionError, match="Permission denied"):
            run("touch", "anything")
        yield run
    finally:
        installed("chmod", "-R", "u+w", prefix, home)


def test_the_wheel_works_outside_the_checkout(installed, tmp_path):
    file, beats = noisy_ecg(tmp_path, 30)
    assert installed("python", "-c", DEFAULT_METHOD, file).split() == beats
    table = installed("qrslib", "detect", file, "--fs", "360", "--plot", "ecg.png")
    assert first_column(table) == beats
    installed("python", "-c", EVERY_METHOD)


def test_a_read_only_install_needs_no_home(read_only, tmp_path):
    file, beats = noisy_ecg(tmp_path, 600)  # too long to be left uncompiled
    compiled = DEFAULT_METHOD + "assert 'numba' in sys.modules"
    assert read_only("python", "-c", compiled, file).split() == beats
    outputs = {"--plot": "ecg.png", "--report": "ecg.html", "--annotations": "ecg.qrs"}
    flags = [word for flag, name in outputs.items() for word in (flag, tmp_path / name)]
    assert first_column(read_only("qrslib", "detect", file, "--fs", "360", *flags)) == beats
    assert all((tmp_path / name).stat().st_size for name in outputs.values())


def test_a_git_url_works_outside_the_checkout(shell, clone, tmp_path):
    shell("pip", "uninstall", "--yes", "qrslib")
    shell("pip", "install", "-c", clone / "constraints.txt", f"git+{clone.as_uri()}")
    file, beats = noisy_ecg(tmp_path, 30)
    assert shell("python", "-c", DEFAULT_METHOD, file).split() == beats
    assert first_column(shell("qrslib", "detect", file, "--fs", "360")) == beats
    assert "mitdb/100" in shell("qrslib", "fetch", "--help")
