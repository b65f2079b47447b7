"""What the peers share. Each is run as `python with_PEER.py SPEC DATA_FOLDER OUTPUT.parquet`."""

import sys
from datetime import datetime

SPEC, FOLDER, OUTPUT = sys.argv[1:]
EVENTS = f"{FOLDER}/events.parquet"
LABELS = f"{FOLDER}/labels.parquet"

# The windows of the spec, in days.
WINDOWS = {
    "one-date": [7, 14, 30, 90, 180, 365],
    "monthly-dates": [7, 14, 30, 90, 180, 365],
    "labels": [7, 30, 90, 365],
    "every-event": [1, 7, 30, 90],
    "every-event-median": [7],
    "sliding": [1, 7, 14, 30],
    "panel": [],
}[SPEC]

ONE_DATE = datetime(2025, 1, 1)
MONTHLY_DATES = [datetime(2024, month, 1) for month in range(1, 13)]


def compute(*functions):
    """Calls the function that is named after the spec."""
    return {function.__name__: function for function in functions}[SPEC.replace("-", "_")]()
