"""The DataFrame code that a careful Spark user would write: a range join with `when`."""

from job import EVENTS, LABELS, OUTPUT, WINDOWS, compute
from pyspark.sql import Column, DataFrame, SparkSession
from pyspark.sql import functions as F

spark = SparkSession.builder.config("spark.sql.session.timeZone", "UTC").getOrCreate()
AGGREGATES = {"count": F.count, "sum": F.sum, "avg": F.avg, "max": F.max}


def labels() -> DataFrame:
    """Edges are computed once for each label. The join sorts by client, so the grouping needs no second shuffle."""
    events = spark.read.parquet(EVENTS).hint("merge")
    starts = {f"start_{days}": F.col("label_at") - F.expr(f"INTERVAL {days} DAYS") for days in WINDOWS}
    rows = spark.read.parquet(LABELS).withColumns(starts)
    longest = WINDOWS[-1]

    def amount_in(days: int) -> Column:
        return events.amount if days == longest else F.when(events.paid_at >= rows[f"start_{days}"], events.amount)

    in_reach = (events.paid_at >= rows[f"start_{longest}"]) & (events.paid_at < rows.label_at)
    pairs = rows.join(events, (events.client_id == rows.client_id) & in_reach, "left")
    return pairs.groupBy(rows.label_id, rows.client_id, rows.label_at).agg(
        *(
            aggregate(amount_in(days)).alias(f"{name}_{days}d")
            for name, aggregate in AGGREGATES.items()
            for days in WINDOWS
        )
    )


compute(labels).write.parquet(OUTPUT)
