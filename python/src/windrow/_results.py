"""What the functions give, other than tables."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from typing import TypedDict


class Text(str):
    """Text that a notebook or a prompt shows as it is, without quotes and escapes."""

    __slots__ = ()

    def __repr__(self) -> str:
        return self.rstrip("\n")


class CatalogEntry(TypedDict):
    name: str
    template: str
    description: str | None
    category: str | None
    entity: list[str]
    window: str | None
    expression: str
    where: str | None
    type: str | None
    target: bool


@dataclass(frozen=True)
class Report:
    """The page about all features. A notebook shows it inline."""

    html: str = field(repr=False)

    def _repr_html_(self) -> str:
        # A frame keeps the page's styles and scripts apart from the notebook's.
        return (
            '<iframe title="Windrow report" sandbox="allow-scripts" style="width: 100%; height: 720px; border: 0" '
            f'srcdoc="{escape(self.html)}"></iframe>'
        )
