"""Creates or updates what a set-up file names: all of it, or nothing."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Field, Model, QuerySet
from django.utils.translation import gettext as _

from backoffice.setupfile.entries import Entry, read_toml
from backoffice.setupfile.gifts import GIFT, in_order, read_gift
from backoffice.setupfile.parts import PARTS, Part
from backoffice.setupfile.values import read_text, read_value
from billing.margins import losing_tariffs
from core.days import ALWAYS
from core.errors import Refused, refuse_all
from members.models import Community


@dataclass(frozen=True)
class Change:
    subject: str
    created: bool
    keys: list[str]  # the ones whose stored value was another


@dataclass(frozen=True)
class Loaded:
    changes: list[Change]
    warnings: list[str]


class _Invalid(Refused):
    """Faults that name their places already."""


@dataclass(frozen=True)
class _Wanted:
    """An entry with its values read, by key."""

    part: Part
    entry: Entry
    values: dict[str, Any]
    lists: list[tuple[Part, list["_Wanted"]]]


@transaction.atomic
def load_setup(name: str, content: bytes, *, reason: str = "", dry_run: bool = False) -> Loaded:
    """`reason` is for revising invoiced sheets whose entries give none of their own."""
    file = read_toml(name, content)
    file.refuse_unknown_keys([*dict.fromkeys(part.name for part in PARTS), GIFT])
    changes: list[Change] = []
    problems: list[str] = []
    for part in PARTS:
        wanted = []
        with _noting(problems):
            for entry in part.entries(file, part.name):
                with _noting(problems):
                    wanted.append(_read(part, entry))
            _refuse_repeats(wanted)
            # Earliest first, so that a span has ended before the next one is checked against it.
            for one in sorted(wanted, key=lambda one: one.values.get("from", date.min)):
                with _noting(problems), transaction.atomic():
                    changes.append(_apply(one, reason))
    changes += _load_gifts(file, problems)
    refuse_all(problems)
    loaded = Loaded(changes, _warnings())
    transaction.set_rollback(dry_run)
    return loaded


def _load_gifts(file: Entry, problems: list[str]) -> list[Change]:
    wanted, changes = [], []
    with _noting(problems):
        for entry in file.entries(GIFT):
            with _noting(problems):
                wanted.append(read_gift(entry))
        for one in in_order(wanted):
            with _noting(problems):
                given = one.apply()
                changes.append(Change(_subject(given.gift), given.created, given.changed))
    return changes


@contextmanager
def _noting(problems: list[str]) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        problems += str(refusal).splitlines()


def _warnings() -> list[str]:
    without_vat = Community.objects.filter(is_active=True, vat_statuses=None)
    return [
        *(
            _("%(community)s has no VAT status yet; add `vat` to its entry.") % {"community": community.code}
            for community in without_vat
        ),
        *losing_tariffs(period=ALWAYS),
    ]


def _field(part: Part, key: str) -> Field:
    field = part.model._meta.get_field(part.keys[key])
    assert isinstance(field, Field)
    return field


def _read(part: Part, entry: Entry) -> _Wanted:
    entry = entry.flattened(part.keys)
    entry.refuse_unknown_keys([*part.keys, *part.other_keys, *(rows.name for rows in part.lists)])
    values = {}
    for key in part.keys:
        if key in entry.values:
            with entry.reading(key):
                values[key] = read_value(_field(part, key), entry.values[key])
        elif part.whole and key not in part.kept:
            values[key] = _field(part, key).get_default()
        if key in part.identity and not values.get(key) and not _field(part, key).null:
            raise entry.fault(key, _("This key needs a value."))
    lists = [
        (rows, [_read(rows, row) for row in entry.entries(rows.name)])
        for rows in part.lists
        if part.whole or rows.name in entry.values
    ]
    for _rows, wanted in lists:
        _refuse_repeats(wanted)
    return _Wanted(part, entry, values, lists)


def _refuse_repeats(wanted: list[_Wanted]) -> None:
    first: dict[str, Entry] = {}
    for one in wanted:
        values = (one.values[key] for key in one.part.identity)
        identity = repr([getattr(value, "pk", value) for value in values]).lower()
        if (other := first.setdefault(identity, one.entry)) is not one.entry:
            raise one.entry.fault("", _("This repeats %(other)s.") % {"other": other.place})


def _find(wanted: _Wanted, among: QuerySet[Model]) -> Model | None:
    part = wanted.part
    lookups = {
        "code__iexact" if part.keys[key] == "code" else part.keys[key]: wanted.values[key]
        for key in part.identity
    }
    return among.filter(**lookups).first()


def _rows_of(owner: Model, rows: Part) -> QuerySet[Model]:
    return rows.model._default_manager.filter(**{rows.owner: owner})


def _changed_keys(wanted: _Wanted, stored: Model) -> list[str]:
    part = wanted.part
    return [
        key
        for key, value in wanted.values.items()
        if key not in part.identity and getattr(stored, part.keys[key]) != value
    ]


def _list_differs(wanted: list[_Wanted], stored: QuerySet[Model]) -> bool:
    found = [(one, _find(one, stored)) for one in wanted]
    return stored.count() != len(wanted) or any(not row or _changed_keys(one, row) for one, row in found)


def _apply(wanted: _Wanted, reason: str) -> Change:
    part, entry = wanted.part, wanted.entry
    stored = _find(wanted, part.model._default_manager.all())
    if stored is None:
        return Change(_subject(_write(wanted, part.model())), created=True, keys=[])
    keys = _changed_keys(wanted, stored)
    for key in set(keys) & set(part.fixed):
        cause = _("This cannot be changed; it is “%(value)s”.")
        raise entry.fault(key, cause % {"value": getattr(stored, part.keys[key])})
    keys += [rows.name for rows, listed in wanted.lists if _list_differs(listed, _rows_of(stored, rows))]
    if keys:
        with entry.reading("reason"):
            reason = read_text(entry.values.get("reason", "")) or reason
        try:
            with part.revising(stored, reason=reason) if part.revising else nullcontext():
                _write(wanted, stored)
        except _Invalid:
            raise
        except Refused as refusal:
            raise entry.fault("", str(refusal)) from None
    return Change(_subject(stored), created=False, keys=keys)


def _write(wanted: _Wanted, target: Model) -> Model:
    keys = list(wanted.values) if target._state.adding else _changed_keys(wanted, target)
    for key in keys:
        setattr(target, wanted.part.keys[key], wanted.values[key])
    if keys or target._state.adding:
        _validate(wanted, target)
        target.save()
    for rows, listed in wanted.lists:
        stored = _rows_of(target, rows)
        found = [_find(one, stored) for one in listed]
        for stale in stored.exclude(pk__in=[row.pk for row in found if row]):
            stale.delete()
        for one, row in zip(listed, found, strict=True):
            _write(one, row or rows.model(**{rows.owner: target}))
    return target


def _validate(wanted: _Wanted, target: Model) -> None:
    try:
        target.full_clean()
    except ValidationError as invalid:
        key_of = {field: key for key, field in wanted.part.keys.items()}
        faults = [
            wanted.entry.fault(
                key_of.get(field, ""),
                _("This key needs a value.") if error.code in ("blank", "null") else " ".join(error.messages),
            )
            for field, errors in invalid.error_dict.items()
            for error in errors
        ]
        raise _Invalid("\n".join(map(str, faults))) from None


def _subject(stored: Model) -> str:
    return f"{stored._meta.verbose_name} {getattr(stored, 'code', stored)}"
