import datetime as dt
import json
import os
import pickle
import signal
import subprocess
import sys
import time
from html import unescape
from pathlib import Path

import pandas as pd
import pytest

import windrow


def test_options_are_the_flags(spec, sales):
    targets = {**spec["features"], "soon": {"expr": "count(*)", "windows": "next 1d"}}
    Path("spec.json").write_text(json.dumps({**spec, "source": "no.csv", "as_of": "today", "features": targets}))
    times = pd.date_range("2024-01-09", periods=2, unit="ns").to_numpy()
    windows = [dt.timedelta(days=2), pd.Timedelta(hours=36), "all"]
    result = windrow.run(Path("spec.json"), source=sales, as_of=times, windows=windows, targets=False, sort=True)
    assert list(result.columns) == ["shop", "as_of", "spend_2d", "spend_36h", "spend_all"]
    assert result.spend_all.tolist() == [10, 15, 7, 7]


def test_output_writes_a_file(spec):
    assert windrow.run(spec, output=Path("out.parquet")) is None
    assert pd.read_parquet("out.parquet").spend_30d.tolist() == [15, 7]


def test_sql_runs_once_the_table_is_where_the_warning_says(spec, sales):
    with pytest.warns(windrow.WindrowWarning, match="the file source.parquet"):
        query = windrow.sql(spec)
    sales.to_parquet("source.parquet")
    assert windrow.run({"source": {"sql": query}}).spend_30d.tolist() == [15, 7]


def test_check_catalog_and_why(spec):
    assert repr(windrow.check(spec)) == "<spec> is OK: 2 features."
    first, _ = windrow.catalog(spec)
    assert first.keys() == windrow.CatalogEntry.__annotations__.keys()
    assert (first["name"], first["window"], first["type"]) == ("spend_7d", "7d", "BIGINT")
    assert "spend_30d = 15" in windrow.why(spec, "spend_30d", entity="a", at=dt.date(2024, 1, 10))


def test_verify_raises_on_a_leak(spec, sales):
    assert "OK: 2 backward features" in windrow.verify(spec)
    leaky = {"source": sales, "time": "sold_at", "frame": {"partition_by": "shop"}, "features": {"n": "count(*)"}}
    with pytest.raises(windrow.WindrowError, match="LEAK n"):
        windrow.verify(leaky)


def test_a_report_shows_inline(spec):
    report = windrow.report(spec)
    assert "spend_30d" in report.html
    assert unescape(report._repr_html_().split('srcdoc="')[1].split('"')[0]) == report.html
    assert list(Path().iterdir()) == []


def test_a_mistake_has_its_code_and_its_marked_line(spec):
    with pytest.raises(windrow.WindrowError) as raised:
        windrow.run({**spec, "features": {"spend_{window}": "sum(amuont)"}})
    error = pickle.loads(pickle.dumps(raised.value))
    assert (error.code, error.message) == ("unknown_column", "The input has no column `amuont`.")
    assert "`amount`" in error.hint
    assert error.location.file == "<spec>"
    assert error.location.line_text[error.location.column - 1 :].startswith("amuont")
    assert "^^^^^^" in str(error)


@pytest.mark.parametrize(
    ("change", "options", "code"),
    [
        ({"source": "missing.csv"}, {}, "file_not_found"),
        ({}, {"asof": "2024-01-01"}, "invalid_argument"),
        ({}, {"windows": []}, "invalid_argument"),
        ({"entity": {"shop"}}, {}, "invalid_value"),
    ],
)
def test_other_failures_have_codes(spec, change, options, code):
    with pytest.raises(windrow.WindrowError) as raised:
        windrow.run(spec | change, **options)
    assert raised.value.code == code


def test_warnings_point_at_the_caller(spec, sales):
    with pytest.warns(windrow.WindrowWarning) as caught:
        windrow.run(spec, source=sales.assign(shop=["a", None, "b"]))
    assert [(str(one.message), one.filename) for one in caught] == [
        ("1 event has a NULL `shop` or `sold_at`, and is in no window.", __file__)
    ]


def test_the_command_is_found_on_the_path_and_has_this_version(spec, root, monkeypatch):
    monkeypatch.delenv("WINDROW_COMMAND")
    assert len(windrow.catalog(spec)) == 2
    assert windrow.__version__ == json.loads((root / "package.json").read_text())["version"]


def test_a_missing_or_other_command_says_how_to_install(spec, monkeypatch):
    monkeypatch.delenv("WINDROW_COMMAND")
    monkeypatch.setenv("PATH", str(Path.cwd()))
    with pytest.raises(windrow.WindrowError, match=r"(?s)engine_missing.*not on the PATH.*npm link"):
        windrow.check(spec)
    Path("windrow").write_text("#!/bin/sh\necho 0.0.1\n")
    Path("windrow").chmod(0o755)
    with pytest.raises(windrow.WindrowError, match=r"(?s)is version 0\.0\.1.*npm link"):
        windrow.check(spec)


def test_ctrl_c_stops_the_child_and_leaves_no_files(scratch):
    endless = {"source": {"sql": "FROM range(100000000000) AS t(i) WHERE hash(i) % 1000000000 = 0"}}
    script = f"import windrow; windrow.run({endless!r}, output='out.parquet', threads=1)"
    python = subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True, start_new_session=True)
    try:
        deadline = time.monotonic() + 60
        while not list(Path().iterdir()):
            assert python.poll() is None
            assert time.monotonic() < deadline
            time.sleep(0.05)
        # A notebook interrupts Python alone, where a terminal would signal the child too.
        python.send_signal(signal.SIGINT)
        assert "KeyboardInterrupt" in python.communicate(timeout=60)[1]
        with pytest.raises(ProcessLookupError):
            os.killpg(python.pid, 0)
    finally:
        if python.poll() is None:
            os.killpg(python.pid, signal.SIGKILL)
    assert [*Path().iterdir(), *scratch.iterdir()] == []
