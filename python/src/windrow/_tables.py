"""Tables on their way in. pandas and Polars are used only if the caller has imported them."""

from __future__ import annotations

import json
import re
import sys
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeGuard, cast

import pyarrow as pa
import pyarrow.parquet as pq

from ._columns import as_text, column_name, from_pandas, from_polars
from ._errors import problem, warn

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

ROW_COLUMN = "_row_of_"


@dataclass(frozen=True)
class Given:
    """A table that the caller gave, and the file that stands for it."""

    original: object
    schema: pa.Schema
    #: The keys that lead to it in the spec, or the name of its option.
    place: tuple[str, ...]
    file: Path
    #: The columns whose values have no one type, and are given as text.
    mixed: tuple[str, ...]
    #: For each dictionary column, an array with no rows and all of its categories.
    categories: Mapping[str, pa.DictionaryArray[Any, Any]]
    #: The column that was added to a pandas frame to number its rows. Where it comes out, the rows were kept.
    row_column: str | None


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


def stage(value: object, place: tuple[str, ...], folder: Path, *, numbers_rows: bool) -> Given:
    where = ".".join(place)
    try:
        table, mixed = _to_arrow(value, where)
    except (pa.ArrowException, ValueError, TypeError) as error:
        message = f"The table in `{where}` cannot become Arrow: {'; '.join(map(str, error.args))}"
        raise problem("unreadable_source", message, "Drop that column, or cast it.") from error
    _check_names(table.column_names, where)
    table = table.unify_dictionaries()
    categories = {
        name: cast("pa.DictionaryArray[Any, Any]", column.chunk(0)[:0])
        for name, column in zip(table.column_names, table.columns, strict=True)
        if column.num_chunks > 0 and pa.types.is_dictionary(column.type)
    }
    schema, table = table.schema, _noting_order(_in_microseconds(table), categories)
    # Parquet is quicker to read, but it would turn durations into plain numbers.
    has_durations = "duration[" in table.schema.to_string(show_schema_metadata=False)
    stem = re.sub(r"\W", "_", "_".join(place), flags=re.ASCII)
    while any(folder.glob(f"{stem}.*")):
        stem += "_"
    row_column = ROW_COLUMN + stem if numbers_rows and is_pandas(value) else None
    if row_column:
        import numpy as np

        table = table.append_column(row_column, pa.array(np.arange(len(table))))
    file = folder / f"{stem}.{'arrow' if has_durations else 'parquet'}"
    if has_durations:
        with pa.ipc.new_file(str(file), table.schema) as writer:
            writer.write_table(table, max_chunksize=65_536)
    else:
        # DuckDB reads row groups in parallel.
        pq.write_table(table, file, row_group_size=122_880, compression="none")
    return Given(value, schema, place, file, mixed, categories, row_column)


def _check_names(names: list[str], where: str) -> None:
    if not names:
        raise problem("invalid_data", f"The table in `{where}` has no columns.", "Even with no rows, it needs them.")
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        message = f"The table in `{where}` has more than one column `{repeated[0]}`."
        raise problem("unreadable_source", message, "Give each column its own name.")
    if "" in names:
        warn(f"The column at position {names.index('')} of `{where}` has an empty name, so it is given one.")


def _noting_order(table: pa.Table, categories: Mapping[str, pa.DictionaryArray[Any, Any]]) -> pa.Table:
    """Lists ordered categories as pandas does, for the command to warn where they are compared as plain values."""
    ranked = [
        {"name": name, "metadata": {"ordered": True}}
        for name, like in categories.items()
        if like.type.ordered and (values := like.dictionary.drop_null().to_pylist()) != sorted(values)
    ]
    return table.replace_schema_metadata({"pandas": json.dumps({"columns": ranked})})


def _in_microseconds(table: pa.Table) -> pa.Table:
    """Many frames count in nanoseconds and have none, which would earn them a warning."""
    for index, kind in enumerate(table.schema.types):
        if isinstance(kind, pa.TimestampType) and kind.unit == "ns":
            with suppress(pa.ArrowInvalid):
                table = table.set_column(
                    index, table.column_names[index], table[index].cast(pa.timestamp("us", kind.tz))
                )
    return table


def _to_arrow(value: object, where: str) -> tuple[pa.Table, tuple[str, ...]]:
    """Gives the names of the columns of mixed types too."""
    if is_pandas(value):
        items = with_index_as_columns(value).items()
        columns = [(column_name(label), series, from_pandas(series)) for label, series in items]
        arrays = [as_text(series) if array is None else array for _, series, array in columns]
        mixed = tuple(name for name, _, array in columns if array is None)
        return pa.table(arrays, names=[name for name, _, _ in columns]), mixed
    if is_polars(value):
        return from_polars(value.lazy().collect()), ()
    if hasattr(value, "__arrow_c_stream__"):
        return pa.table(value), ()
    message = f"`{where}` is a {type(value).__name__}, which a spec cannot hold."
    raise problem(
        "invalid_value", message, "Use text, numbers, times, lists, dicts, or a pandas, Polars or Arrow table."
    )
