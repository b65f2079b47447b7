import datetime as dt
import os
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test works in a folder of its own, with the checkout's command on the PATH, and leaves no temporary file."""
    for name in ("bin", "temp", "work"):
        (tmp_path / name).mkdir()
    (tmp_path / "bin/windrow").symlink_to(ROOT / "bin/windrow.js")
    monkeypatch.setenv("WINDROW_COMMAND", str(ROOT / "bin/windrow.js"))
    monkeypatch.setenv("PATH", f"{tmp_path / 'bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temp"))
    monkeypatch.setattr("tempfile.tempdir", None)
    monkeypatch.chdir(tmp_path / "work")
    yield tmp_path / "temp"
    assert list((tmp_path / "temp").glob("windrow*")) == []


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def sales():
    times = [dt.datetime(2024, 1, day, 10) for day in (1, 9, 8)]
    return pd.DataFrame({"shop": ["a", "a", "b"], "sold_at": times, "amount": [10, 5, 7]})


@pytest.fixture
def spec(sales):
    return {
        "source": sales,
        "entity": "shop",
        "time": "sold_at",
        "as_of": dt.date(2024, 1, 10),
        "windows": ["7d", "30d"],
        "features": {"spend_{window}": "sum(amount)"},
    }
