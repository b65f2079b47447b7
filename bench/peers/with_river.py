"""Times river's TimeRolling on the payments that `live/library.js` adds, for the features of `live/spec.yaml`."""

import json
import sys
import time
from collections import defaultdict
from datetime import datetime, timedelta

from river import stats, utils

ENTITIES, EVENTS = map(int, sys.argv[2:4])
SECONDS_APART = 731 * 86_400 / EVENTS


def payment(place: int) -> tuple[int, datetime, float]:
    client = int(ENTITIES * (place * 0.6180339887498949 % 1) ** 2)
    return client, datetime(2025, 1, 1) + timedelta(seconds=int(place * SECONDS_APART)), 1 + place % 9973 / 100


def windows() -> list[utils.TimeRolling]:
    """A mean has the count too."""
    return [
        utils.TimeRolling(statistic, period=timedelta(days=days))
        for days in [1, 7, 30, 90]
        for statistic in [stats.Sum, stats.Mean, stats.Var]
    ]


payments = [payment(place) for place in range(EVENTS // 50)]
# As with Windrow, the entities are there before the clock starts.
clients = defaultdict(windows)
for client, _, _ in payments:
    clients[client]

started = time.perf_counter()
for client, paid_at, amount in payments:
    for window in clients[client]:
        window.update(amount, t=paid_at)
print(json.dumps({"perSecond": len(payments) / (time.perf_counter() - started)}))
