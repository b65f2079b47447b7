"""One function for each of the command's subcommands."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from ._call import Spec, open_call
from ._errors import problem, warn
from ._intervals import with_durations
from ._restore import restore
from ._results import CatalogEntry, Report, Text


# A union of every kind of table would make each caller narrow it, and the kind may be hidden inside a dict.
def run(spec: Spec, **options: object) -> Any:  # noqa: ANN401
    """Computes the features.

    The result is the kind of table that the spec's source is. For files it is a pandas DataFrame, or an Arrow table
    where pandas is not installed. With `output`, the rows are written there and the result is None.
    """
    with open_call(options, numbers_rows=options.get("output") is None) as call:
        if options.get("output") is not None:
            call.execute("run", spec, options)
            return None
        if options.get("format") is not None:
            raise problem("invalid_argument", "`format` is that of an `output` file.", "Add `output`, or leave it out.")
        file = call.folder / "result.parquet"
        call.execute("run", spec, {**options, "output": file})
        with pq.ParquetFile(file) as result:
            return restore(with_durations(result.read(), result.metadata.metadata or {}), call.tables)


def sql(spec: Spec, **options: object) -> Text:
    """Gives the spec as one SELECT."""
    with open_call(options) as call:
        text = call.execute("sql", spec, options)
    for table in call.tables:
        warn(f"SQL cannot hold the table in `{'.'.join(table.place)}`, and reads it from the file {table.file.name}.")
    return Text(text.rstrip("\n"))


def check(spec: Spec, **options: object) -> Text:
    """Raises every mistake in the spec, or else says what was guessed about its files. It computes no features."""
    return _text_of("check", spec, options)


def catalog(spec: Spec, **options: object) -> list[CatalogEntry]:
    """Lists the features."""
    entries: list[CatalogEntry] = json.loads(_text_of("catalog", spec, {**options, "format": "json"}))
    return entries


def verify(spec: Spec, **options: object) -> Text:
    """Looks for leaks from the future, and raises if it finds one."""
    return _text_of("verify", spec, options)


def why(spec: Spec, feature: str, **options: object) -> Text:
    """Explains one value. `entity`, `at` and `match` choose its row."""
    return _text_of("why", spec, options, feature)


def report(spec: Spec, **options: object) -> Report:
    """Gives one page about all features. With `output`, it is written there too."""
    with open_call(options) as call:
        file = options.get("output") or call.folder / "report.html"
        call.execute("report", spec, {**options, "output": file})
        return Report(call.tidy(Path(str(file)).read_text(encoding="utf-8")))


def _text_of(name: str, spec: Spec, options: dict[str, object], *arguments: str) -> Text:
    with open_call(options) as call:
        return Text(call.execute(name, spec, options, *arguments))
