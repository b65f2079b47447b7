"""Calls every function of the installed package, where pyarrow is the only other one."""

import json
from datetime import date, datetime

import pyarrow as pa

import windrow

events = pa.table({"id": ["a", "a"], "ts": [datetime(2024, 5, 13), datetime(2024, 5, 30)], "amount": [1.5, 2.25]})
try:
    windrow.check("spec.yaml", source=events.drop_columns("amount"))
except windrow.WindrowError as error:
    mistake = [error.code, error.location.line_text.strip()]

answers = {
    "file": windrow.run("spec.yaml").to_pylist(),
    "table": windrow.run("spec.yaml", source=events, as_of=date(2024, 5, 20)).to_pylist(),
    "sql": windrow.run({"source": {"sql": windrow.sql("spec.yaml")}}).to_pylist(),
    "check": windrow.check("spec.yaml"),
    "catalog": [feature["name"] for feature in windrow.catalog("spec.yaml")],
    "verify": windrow.verify("spec.yaml"),
    "why": windrow.why("spec.yaml", "spend_30d", entity="a"),
    "report": "<svg" in windrow.report("spec.yaml").html,
    "mistake": mistake,
}
print(json.dumps(answers, default=str))
