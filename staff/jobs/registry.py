"""The kinds of job. Each app registers its own in a module `jobkinds`."""

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, TypeVar

import msgspec
from django_stubs_ext import StrPromise

from core.progress import Progress

if TYPE_CHECKING:
    from members.models import Community, User


class Arguments(msgspec.Struct, forbid_unknown_fields=True, kw_only=True):
    """Subclasses name what a kind takes. A job with `dry_run` is a preview."""


@dataclass
class Outcome:
    """Texts for people, in German, and `data` for programs."""

    lines: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # what could not be done
    data: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    community: "Community | None"
    within: list[int] | None  # the ids of the communities that it must keep to
    user: "User | None"
    today: date
    step: Callable[[str], Progress]  # names the next part of the work


@dataclass(frozen=True)
class Kind:
    name: str
    label: StrPromise
    arguments: type[Arguments]
    work: Callable[[Run, Any], Outcome]
    operator_only: bool  # it always concerns all communities
    reaches_beyond: bool  # a community is only a hint to it, unless the run is confined


KINDS: dict[str, Kind] = {}
Work = TypeVar("Work", bound=Callable[[Run, Any], Outcome])


def job_kind(
    name: str,
    label: StrPromise,
    arguments: type[Arguments] = Arguments,
    *,
    operator_only: bool = False,
    reaches_beyond: bool = False,
) -> Callable[[Work], Work]:
    def register(work: Work) -> Work:
        KINDS[name] = Kind(name, label, arguments, work, operator_only, reaches_beyond)
        return work

    return register
