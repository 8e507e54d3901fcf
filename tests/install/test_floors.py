"""The library on the oldest versions that pyproject.toml allows."""

import tomllib

import pytest
from packaging.requirements import Requirement

pytestmark = pytest.mark.install

# Old releases of Numba, Dask and ipywidgets each want their own old release of these.
FOLLOWERS = {"llvmlite", "distributed", "jupyterlab_widgets", "widgetsnbextension"}
SLEEPECG = "import sleepecg; print(len(sleepecg.detect_heartbeats(*sleepecg.get_toy_ecg())))"


def floors(requirements):
    """Turn each `>=` into `==`. A requirement with a marker only caps another."""
    exact = {}
    for wanted in map(Requirement, requirements):
        if not wanted.marker:
            oldest = [each.version for each in wanted.specifier if each.operator == ">="]
            assert oldest, f"{wanted} has no floor"
            exact[wanted.name] = f"{wanted.name}=={oldest[0]}"
    return exact


@pytest.fixture(scope="module")
def wanted(clone):
    """The floors of the package, and those of the extras that its users install."""
    project = tomllib.loads((clone / "pyproject.toml").read_text("utf-8"))["project"]
    extras = project["optional-dependencies"]
    theirs = extras["backends"] + extras["formats"] + extras["dask"] + extras["notebook"]
    return floors(project["dependencies"]), floors(theirs)


@pytest.fixture(scope="module")
def install(shell, clone, wanted, tmp_path_factory):
    """Install with pip. Whatever has no floor here stays at its pin."""
    free = FOLLOWERS.union(*wanted)
    lines = (clone / "constraints.txt").read_text().splitlines()
    pins = tmp_path_factory.mktemp("floors") / "constraints.txt"
    pins.write_text("\n".join(line for line in lines if line.partition("==")[0] not in free))
    return lambda *what: shell("pip", "install", "--no-compile", "-c", pins, *what)


@pytest.fixture(scope="module")
def oldest(shell, install, clone, wanted, records):
    """Run a command where the package is installed on its floors."""
    install(clone, *wanted[0].values(), "pytest", "edfio")
    return lambda *command: shell(*command, QRSLIB_DATA=str(records), QRSLIB_OFFLINE="1")


def test_every_method_gives_its_recorded_counts(oldest):
    said = oldest("qrslib", "reproduce", "--record", "mitdb/116", "--dataset", "mitdb")
    assert "rows agree" in said and "site-packages" in said


def test_files_plots_and_downloads(oldest, clone):
    tests = [
        "commands/test_detect.py",
        "recordings/formats/test_binary.py",
        "recordings/formats/test_text.py::test_layouts",
        "recordings/test_downloads.py::test_a_passing_fault_is_tried_again",
    ]
    assert " passed" in oldest("pytest", *(clone / "tests" / test for test in tests))


def test_the_extras(oldest, install, clone, wanted):
    package, extras = wanted[0], dict(wanted[1])
    install("--no-deps", extras.pop("bioread"))  # it asks for a later NumPy, but runs on ours
    extras["dask"] = extras["dask"].replace("==", "[distributed]==")
    install(*extras.values(), package["numba"], package["numpy"], package["scipy"])
    tests = [
        "book/test_showing.py::test_words_get_buttons_and_play_steps_through_the_list",
        "dsp/test_sifting.py::test_the_modes_of_a_real_ecg_in_integers_are_pyemds",
        "dsp/test_sparse.py::test_the_penalised_fit_solves_the_constrained_problem",
        "evaluation/test_benchmarking.py::test_joblib_and_dask_give_the_same_table_as_one_process",
        "recordings/formats/test_libraries.py",
    ]
    assert " passed" in oldest("pytest", *(clone / "tests" / test for test in tests))
    # It warns if its C code does not load.
    assert int(oldest("python", "-W", "error::UserWarning", "-c", SLEEPECG)) > 400
