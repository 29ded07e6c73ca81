"""The one shape of all reports."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from members.models import Community

Communities = Iterable[Community] | None
Row = dict[str, Any]


@dataclass(frozen=True)
class Column:
    key: str
    label: str
    places: int | None = None  # the decimals to show; None for text
    adds_up: bool = False
    choices: Mapping[str, str] = field(default_factory=dict)  # words for a column of codes

    def shown(self, value: Any) -> Any:
        return self.choices.get(value, value)


def eur(key: str, label: str, *, adds_up: bool = True) -> Column:
    return Column(f"{key}_eur", f"{label} (€)", 2, adds_up)


def kwh(key: str, label: str) -> Column:
    return Column(f"{key}_kwh", f"{label} (kWh)", 3, adds_up=True)


class Sheet(NamedTuple):
    columns: Sequence[Column]
    rows: list[Row]

    @classmethod
    def of(cls, columns: Sequence[Column], rows: Iterable[Sequence[object]]) -> "Sheet":
        return cls(columns, [dict(zip((each.key for each in columns), row, strict=True)) for row in rows])


@dataclass(frozen=True)
class Report:
    """Rows hold exact `Decimal`s by the columns' keys; only showing them rounds."""

    title: str
    note: str
    columns: Sequence[Column]
    rows: list[Row]

    @property
    def keys(self) -> list[str]:
        return [column.key for column in self.columns]

    @property
    def totals(self) -> dict[str, Decimal]:
        adding = (column.key for column in self.columns if column.adds_up)
        return {key: sum((row[key] for row in self.rows), Decimal(0)) for key in adding}


def listed(chosen: Communities) -> list[Community]:
    return list(Community.objects.all() if chosen is None else chosen)
