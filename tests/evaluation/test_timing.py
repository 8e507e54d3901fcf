import pandas as pd

from qrslib.cli import main
from qrslib.evaluation import timing


def test_speed_replaces_only_the_methods_that_it_measured(records, tmp_path, monkeypatch):
    monkeypatch.setattr(timing, "expand", lambda database: ["mitdb/100"])
    monkeypatch.setattr(timing, "HOURS", (0.01, 0.02))
    monkeypatch.setattr(timing, "NOISE_DB", {"clean": {}})
    command = ["reproduce", "--speed", f"--results={tmp_path}"]
    assert main([*command, "--method=sleepecg"]) == 0
    assert list(tmp_path.iterdir()) == []
    for method in ("sleepecg", "squaring", "sleepecg"):
        assert main([*command, "--update", f"--method={method}"]) == 0
    speed, scale = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("speed", "scale"))
    assert speed.form.tolist() == ["published", "repaired", "default"]
    assert scale.hours.tolist() == [0.01, 0.02]
    assert set(speed.hardware) == {timing.hardware()}


def test_the_first_answer_is_timed_for_the_default_method(records, monkeypatch):
    monkeypatch.setattr(timing, "FIRST_FILES", [("ludb/1", 5, 2)])
    monkeypatch.setattr(timing, "STARTS", 1)
    (row,) = timing._start()
    assert (row["method"], row["duration_s"], row["leads"]) == ("neural", 5, 2)
    assert row["first_times_sleepecg"] > 0 and row["later_times_sleepecg"] > 0
