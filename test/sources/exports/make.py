"""Writes the files in this folder with the tools that users have. Needs deltalake, pandas, polars and pyarrow."""

import datetime as dt
import shutil
from decimal import Decimal
from pathlib import Path

import polars as pl
import pyarrow as pa
import pyarrow.feather as feather
from deltalake import DeltaTable, write_deltalake

HERE = Path(__file__).parent


def sales(day: int, cities: list[str | None]) -> pa.Table:
    time = dt.datetime(2024, 5, day, 9, tzinfo=dt.timezone.utc)
    rows = [{"id": at + 1, "ts": time, "amount": day + at / 2, "city": city} for at, city in enumerate(cities)]
    return pa.Table.from_pylist(rows)


def write_delta() -> None:
    root = HERE / "delta"
    shutil.rmtree(root, ignore_errors=True)
    write_deltalake(root, sales(1, ["007"]), partition_by=["city"])
    write_deltalake(root, sales(2, ["007", "a b/c%", None]), mode="overwrite")
    write_deltalake(root, sales(3, ["007", "007"]), mode="append")
    DeltaTable(root).create_checkpoint()
    DeltaTable(root).delete("amount = 3")
    write_deltalake(root, sales(4, ["Brno"]).append_column("tip", pa.array([1])), mode="append", schema_mode="merge")


def write_arrow() -> None:
    table = pa.table(
        {
            "id": ["a", None, "more than twelve bytes: é"],
            "category": pa.array(["x", "y", None]).dictionary_encode(),
            "small": pa.array([1, None, -3], pa.int8()),
            "huge": pa.array([2**64 - 1, 0, None], pa.uint64()),
            "real": pa.array([1.5, float("nan"), None], pa.float32()),
            "flag": [True, None, False],
            "day": [dt.date(2024, 5, 13), None, dt.date(1960, 1, 1)],
            "ts": pa.array([1715592600123456789, None, -1], pa.timestamp("ns")),
            "zoned": pa.array([1715592600000, None, 0], pa.timestamp("ms", "Europe/Prague")),
            "price": pa.array([Decimal("1.25"), Decimal("-3.50"), None], pa.decimal128(10, 2)),
            "wait": pa.array([1500000, -1, None], pa.duration("us")),
            "clock": [dt.time(9, 30), None, dt.time(0, 0, 1)],
            "bytes": [b"a\0", None, b""],
            "items": [[1, None], None, []],
            "user": [{"age": 1, "tags": ["p"]}, None, {"age": None, "tags": None}],
            "pair": pa.array([[1, 2], [3, 4], None], pa.list_(pa.int32(), 2)),
        }
    )
    feather.write_feather(table, HERE / "pyarrow-lz4.feather", compression="lz4", chunksize=2)
    pl.DataFrame(table).write_ipc_stream(HERE / "polars-zstd.arrows", compression="zstd")


if __name__ == "__main__":
    write_delta()
    write_arrow()
