from collections.abc import Callable
from dataclasses import dataclass, field

from django_stubs_ext import StrPromise

from nightly.models import Night, Part


@dataclass
class Done:
    count: int = 0
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # what was refused, or is held back for staff


def in_one_part(night: Night) -> list[Part]:
    return [Part()]


@dataclass(frozen=True)
class Step:
    """`plan` only reads. The parts that it returns run side by side, and each may be run twice."""

    name: str
    label: StrPromise
    work: Callable[[Part], Done]
    plan: Callable[[Night], list[Part]] = in_one_part
    queue: str = "default"
