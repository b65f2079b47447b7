"""Tables on their way in. pandas and Polars are used only if the caller has imported them."""

from __future__ import annotations

import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeGuard

import pyarrow as pa
import pyarrow.parquet as pq

from ._errors import problem

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl


@dataclass(frozen=True)
class Given:
    """A table that the caller gave, and the file that stands for it."""

    original: object
    schema: pa.Schema
    #: The keys that lead to it in the spec, or the name of its option.
    place: tuple[str, ...]
    file: Path


def is_pandas(value: object) -> TypeGuard[pd.DataFrame]:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def is_polars(value: object) -> TypeGuard[pl.DataFrame | pl.LazyFrame]:
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(value, polars.DataFrame | polars.LazyFrame)


def index_names(frame: pd.DataFrame) -> list[str]:
    return [name for name in frame.index.names if isinstance(name, str)]


def with_index_as_columns(frame: pd.DataFrame) -> pd.DataFrame:
    levels = [name for name in index_names(frame) if name not in frame.columns]
    return frame.reset_index(levels) if levels else frame


def stage(value: object, place: tuple[str, ...], folder: Path) -> Given:
    where = ".".join(place)
    try:
        table = _to_arrow(value, where)
    except (pa.ArrowException, ValueError, TypeError) as error:
        message = f"The table in `{where}` cannot become Arrow: {'; '.join(map(str, error.args))}"
        raise problem("unreadable_source", message, "Give each column its own name and one type.") from error
    schema, table = table.schema, _in_microseconds(table)
    # Parquet is quicker to read, but it would turn durations into plain numbers.
    has_durations = "duration[" in table.schema.to_string(show_schema_metadata=False)
    stem = re.sub(r"\W", "_", "_".join(place), flags=re.ASCII)
    while any(folder.glob(f"{stem}.*")):
        stem += "_"
    file = folder / f"{stem}.{'arrow' if has_durations else 'parquet'}"
    if has_durations:
        with pa.ipc.new_file(str(file), table.schema) as writer:
            writer.write_table(table.unify_dictionaries(), max_chunksize=65_536)
    else:
        # DuckDB reads row groups in parallel.
        pq.write_table(table, file, row_group_size=122_880, compression="none")
    return Given(value, schema, place, file)


def _in_microseconds(table: pa.Table) -> pa.Table:
    """Many frames count in nanoseconds and have none, which would earn them a warning."""
    for index, kind in enumerate(table.schema.types):
        if isinstance(kind, pa.TimestampType) and kind.unit == "ns":
            with suppress(pa.ArrowInvalid):
                table = table.set_column(
                    index, table.column_names[index], table[index].cast(pa.timestamp("us", kind.tz))
                )
    return table


def _to_arrow(value: object, where: str) -> pa.Table:
    if is_pandas(value):
        return pa.Table.from_pandas(with_index_as_columns(value).rename(columns=str), preserve_index=False)
    if is_polars(value):
        return value.lazy().collect().to_arrow()
    if hasattr(value, "__arrow_c_stream__"):
        return pa.table(value)
    message = f"`{where}` is a {type(value).__name__}, which a spec cannot hold."
    raise problem(
        "invalid_value", message, "Use text, numbers, times, lists, dicts, or a pandas, Polars or Arrow table."
    )
