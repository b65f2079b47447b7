"""Time-window features for pandas, Polars and Arrow tables, computed by the `windrow` command.

A spec is a path or a dict. Options are the command's flags: `as_of="2024-06-01"` is `--as-of 2024-06-01`, and
`targets=False` is `--no-targets`.
"""

from ._api import catalog, check, report, run, sql, verify, why
from ._command import __version__
from ._errors import Location, WindrowError, WindrowWarning
from ._results import CatalogEntry, Report, Text

__all__ = [
    "CatalogEntry",
    "Location",
    "Report",
    "Text",
    "WindrowError",
    "WindrowWarning",
    "__version__",
    "catalog",
    "check",
    "report",
    "run",
    "sql",
    "verify",
    "why",
]
