"""Recorded changes, put into words."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any

from auditlog.models import LogEntry
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core import formats
from staff.scope import Scope


@dataclass(frozen=True)
class Change:
    at: datetime
    who: str
    what: str
    values: list[tuple[str, str, str]]  # field, old, new


# Fields that no form shows, and that therefore have no name of their own.
_LABELS = {
    "gift": gettext_lazy("gift"),
    "member": gettext_lazy("member"),
    "point": gettext_lazy("metering point"),
    "top_ups_ueur": gettext_lazy("Top-ups needed"),
    "pdf_sha256": gettext_lazy("Checksum of the PDF"),
}


def in_words(entry: LogEntry, scope: Scope) -> Change:
    model = entry.content_type.model_class()
    wordings = {
        LogEntry.Action.CREATE: _("%(thing)s added"),
        LogEntry.Action.UPDATE: _("%(thing)s changed"),
        LogEntry.Action.DELETE: _("%(thing)s deleted"),
    }
    values = []
    for name, change in (entry.changes or {}).items():
        with suppress(FieldDoesNotExist):
            field = model._meta.get_field(name)
            if isinstance(change, dict):  # of a many-to-many field
                rows = ", ".join(change["objects"])
                old, new = ("", rows) if change["operation"] == "add" else (rows, "")
            else:
                old, new = (_value(field, text, scope) for text in change)
            if old != new:
                values.append((str(capfirst(field._verbose_name or _LABELS.get(name, name))), old, new))
    what = wordings[entry.action] % {"thing": capfirst(model._meta.verbose_name)}
    return Change(entry.timestamp, entry.actor_email or _("Teilstrom or a command"), what, values)


def _value(field: Any, text: str | None, scope: Scope) -> str:
    if text in (None, "None", ""):
        return ""
    try:
        value = field.to_python(text)
    except ValidationError:
        return str(text)
    if field.is_relation:
        return str(scope.all(field.related_model).filter(pk=value).first() or "…")
    if field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, datetime):
        return formats.moment(value if timezone.is_aware(value) else value.replace(tzinfo=UTC))
    if isinstance(value, date):
        return formats.day(value)
    if field.name.endswith("_ueur"):
        return formats.ueur(value)
    return formats.number(value) if isinstance(value, Decimal) else str(value)
