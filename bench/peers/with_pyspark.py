"""The DataFrame code that a Spark user would write: a range join with `when`, and repeated rows for sliding windows."""

from job import EVENTS, LABELS, OUTPUT, WINDOWS, compute
from pyspark.sql import SparkSession
from pyspark.sql import functions as F

spark = SparkSession.builder.config("spark.sql.session.timeZone", "UTC").getOrCreate()
events = spark.read.parquet(EVENTS)
AGGREGATES = {"count": F.count, "sum": F.sum, "avg": F.avg, "max": F.max}


def aggregates(is_within):
    return [
        aggregate(F.when(is_within(days), events.amount)).alias(f"{name}_{days}d")
        for name, aggregate in AGGREGATES.items()
        for days in WINDOWS
    ]


def labels():
    rows = spark.read.parquet(LABELS)

    def is_within(days):
        return events.paid_at >= rows.label_at - F.expr(f"INTERVAL {days} DAYS")

    matches = (events.client_id == rows.client_id) & is_within(WINDOWS[-1]) & (events.paid_at < rows.label_at)
    return rows.join(events, matches, "left").groupBy(rows.label_id, rows.client_id, rows.label_at).agg(*aggregates(is_within))


def sliding():
    repeated = events.withColumn("age", F.explode(F.sequence(F.lit(0), F.lit(WINDOWS[-1] - 1))))
    days = repeated.groupBy("client_id", F.date_add(F.to_date("paid_at"), F.col("age") + 1).alias("boundary"))
    result = days.agg(*aggregates(lambda length: F.col("age") < length))
    return result.withColumn("window_end", F.expr("to_timestamp_ntz(boundary) - INTERVAL 1 MICROSECOND")).drop("boundary")


compute(labels, sliding).write.parquet(OUTPUT)
