"""Columns of pandas and Polars that Arrow or Parquet would refuse, or would turn into something else."""

from __future__ import annotations

from typing import TYPE_CHECKING

import pyarrow as pa

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl


def column_name(label: object) -> str:
    """`("x", "sum")`, as `agg` labels a column, is `x_sum`."""
    return "_".join(str(part) for part in label if part != "") if isinstance(label, tuple) else str(label)


def has_labels(categories: pd.Index) -> bool:
    """Whether categories are read as their text, as the bins of `pd.cut` are."""
    import pandas as pd

    return isinstance(categories, pd.IntervalIndex | pd.PeriodIndex) or categories.inferred_type.startswith("mixed")


def from_pandas(series: pd.Series) -> pa.Array[pa.Scalar[pa.DataType]] | None:
    """Gives None if the values have no one type."""
    import pandas as pd

    dtype: object = series.dtype
    if isinstance(dtype, pd.SparseDtype):
        series = pd.Series(series.to_numpy())
    elif isinstance(dtype, pd.PeriodDtype):
        series = series.dt.to_timestamp()
    elif isinstance(dtype, pd.CategoricalDtype) and has_labels(dtype.categories):
        labels = pa.array([str(one) for one in dtype.categories], pa.string())
        codes = series.cat.codes.to_numpy()
        return pa.DictionaryArray.from_arrays(codes, labels, mask=codes < 0, ordered=bool(dtype.ordered))
    try:
        array: pa.Array[pa.Scalar[pa.DataType]] = pa.array(series, from_pandas=True)
    except (pa.ArrowException, ValueError, TypeError, OverflowError):
        return None
    return array


def as_text(series: pd.Series) -> pa.Array[pa.Scalar[pa.DataType]]:
    values = zip(series, series.isna(), strict=True)
    return pa.array([None if is_missing else str(value) for value, is_missing in values], pa.string())


def is_wide(dtype: pl.DataType) -> bool:
    return str(dtype) in ("Int128", "UInt128")


def from_polars(frame: pl.DataFrame) -> pa.Table:
    """Arrow has no integers of 128 bits, and decimals hold nearly all of them."""
    import polars as pl

    for name, dtype in frame.schema.items():
        if is_wide(dtype):
            try:
                frame = frame.with_columns(frame[name].cast(pl.Decimal(38, 0)))
            except pl.exceptions.PolarsError as error:
                message = f"`{name}` has a number of over 38 digits"
                raise ValueError(message) from error
    return frame.to_arrow()
