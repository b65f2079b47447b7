"""Runs under spark-submit, and answers Windrow's requests: one JSON object a line, over a Unix socket."""

from __future__ import annotations

import json
import os
import queue
import socket
import sys
import threading

from pyspark.sql import DataFrame, Observation, SparkSession, functions, types


def parse(spark: SparkSession, sql: str) -> DataFrame:
    """Windrow writes the `${` of a name as `$${_}{`, which Spark undoes only where it substitutes variables."""
    substitutes = spark.conf.get("spark.sql.variable.substitute").lower() == "true"
    return spark.sql(sql if substitutes else sql.replace("$${_}{", "${"))


def version(spark: SparkSession) -> str:
    return spark.version


def sql_rows(spark: SparkSession, sql: str) -> list[dict[str, object]]:
    return [row.asDict() for row in parse(spark, sql).collect()]


def describe(spark: SparkSession, sql: str) -> dict[str, object]:
    return parse(spark, sql).schema.jsonValue()


def create_view(
    spark: SparkSession, name: str, format: str, paths: list[str], options: dict[str, str], column_types: dict[str, str]
) -> dict[str, object]:
    reader = spark.read.format(format).options(**options)
    # A time that is written with no offset is a wall-clock time, and Spark would infer an instant.
    usual = spark.conf.get("spark.sql.timestampType")
    spark.conf.set("spark.sql.timestampType", "TIMESTAMP_NTZ")
    try:
        frame = reader.load(paths)
    finally:
        spark.conf.set("spark.sql.timestampType", usual)
    if column_types:
        schema = frame.schema.jsonValue()
        for field in schema["fields"]:
            field["type"] = column_types.get(field["name"], field["type"])
        frame = reader.schema(types.StructType.fromJson(schema)).load(paths)
    frame.createOrReplaceTempView(name)
    return frame.schema.jsonValue()


def storable(data_type: types.DataType) -> types.DataType:
    """Parquet has no type for a bare NULL. DuckDB makes it an INTEGER."""
    if isinstance(data_type, types.StructType):
        return types.StructType([types.StructField(field.name, storable(field.dataType)) for field in data_type])
    if isinstance(data_type, types.ArrayType):
        return types.ArrayType(storable(data_type.elementType))
    return types.IntegerType() if isinstance(data_type, types.NullType) else data_type


def write(spark: SparkSession, sql: str, folder: str) -> dict[str, object]:
    frame = parse(spark, sql)
    for field in frame.schema:
        if storable(field.dataType).simpleString() != field.dataType.simpleString():
            column = frame["`" + field.name.replace("`", "``") + "`"]
            frame = frame.withColumn(field.name, column.cast(storable(field.dataType)))
    written = Observation()
    frame.observe(written, functions.expr("count(*) AS row_count")).write.parquet(folder)
    return {"schema": frame.schema.jsonValue(), "rowCount": written.get["row_count"]}


ACTIONS = {"version": version, "rows": sql_rows, "describe": describe, "view": create_view, "write": write}


def read_requests(connection: socket.socket, requests: queue.Queue[dict[str, object]]) -> None:
    """Ends the process once Windrow has gone, even in the middle of a query. Spark's JVM follows it."""
    try:
        for line in connection.makefile(encoding="utf-8"):
            requests.put(json.loads(line))
    finally:
        os._exit(0)


def main() -> None:
    connection = socket.socket(socket.AF_UNIX)
    connection.connect(sys.argv[1])
    requests = queue.Queue()
    threading.Thread(target=read_requests, args=(connection, requests), daemon=True).start()
    spark = None
    while True:
        request = requests.get()
        try:
            spark = spark or SparkSession.builder.getOrCreate()
            reply = {"value": ACTIONS[request.pop("action")](spark, **request)}
        except Exception as error:
            reply = {"error": str(error) or repr(error)}
        connection.sendall(json.dumps(reply, default=str).encode() + b"\n")


main()
