"""What waits for staff, for the dashboard, the daily mail and the API.

Items link to admin pages, so the modules of those pages register them when the site starts.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from typing import Literal

from staff.scope import Scope

Level = Literal["info", "warning", "error"]


@dataclass(frozen=True)
class Item:
    text: str
    url: str = ""
    level: Level = "warning"


Items = Callable[[Scope, date], Iterable[Item]]

_ITEMS: list[tuple[int, Items]] = []


def dashboard_items(order: int) -> Callable[[Items], Items]:
    def register(items: Items) -> Items:
        _ITEMS.append((order, items))
        return items

    return register


def waiting_items(scope: Scope, today: date) -> list[Item]:
    in_order = sorted(_ITEMS, key=lambda each: each[0])
    return [item for _order, items in in_order for item in items(scope, today)]
