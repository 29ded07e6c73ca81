"""Which changes are recorded, who may read them, and how they are erased."""

from collections.abc import Iterable
from typing import Any

from auditlog.models import LogEntry
from auditlog.registry import auditlog
from django.apps import apps
from django.contrib.contenttypes.models import ContentType
from django.db.models import Model, Q, QuerySet
from django.db.models.signals import pre_save

from billing.privacy.signals import member_erased
from core import history
from members.models import Member, User
from staff.models import Job
from staff.scope import Scope

# Each model with the fields that stay out: secrets, and what changes all the time by itself.
RECORDED: dict[str, list[str]] = {
    "accounts.ChartAccount": [],
    "allocation.Gift": [],
    "allocation.Recipient": [],
    "banking.BankAccount": [],
    "banking.BankSettings": [],
    "banking.ColumnMapping": [],
    "banking.Mandate": ["text"],
    "banking.PayoutRequest": [],
    "eda.Connection": [],
    "eda.Version": [],
    "invoices.TaxNote": [],
    "members.Association": [],
    "members.Community": [],
    "members.Member": [],
    "members.Operator": [],
    "members.User": ["password", "last_login"],
    "members.VatStatus": [],
    "membership.Enrolment": ["form", "holds", "doubts"],
    "membership.GridRequest": [],
    "membership.LegalText": [],
    "meteringpoints.GridOperator": [],
    "meteringpoints.MeteringPoint": [],
    "meteringpoints.Participation": [],
    "meteringpoints.TaxStatus": [],
    "staff.Role": [],
    "tariffs.Extra": [],
    "tariffs.FeeRule": [],
    "tariffs.GridSaving": [],
    "tariffs.Levy": [],
    "tariffs.MarketPrice": [],
    "tariffs.NoticeTier": [],
    "tariffs.OemagPrice": [],
    "tariffs.Rate": [],
    "tariffs.Sheet": [],
    "tariffs.Tariff": [],
    "tariffs.ZeroSheet": [],
}


def connect() -> None:
    for label, hidden in RECORDED.items():
        record(apps.get_model(label), hidden)
    pre_save.connect(history.sign, sender=LogEntry)
    member_erased.connect(_forget)


def record(model: type[Model], hidden: Iterable[str] = ()) -> None:
    reverse = [field.name for field in model._meta.get_fields(include_hidden=True) if not field.concrete]
    many = {field.name for field in model._meta.local_many_to_many if model is not User}
    auditlog.register(model, exclude_fields=["id", *hidden, *reverse], m2m_fields=many)
    model.get_additional_data = history.owners  # type: ignore[attr-defined]


def changes_of(row: Model, scope: Scope) -> QuerySet[LogEntry]:
    """The changes of a row in view, and of the rows in view that belong to it. The latest comes first."""
    found = Q(content_type=ContentType.objects.get_for_model(row), object_id=row.pk)
    for model in auditlog.get_models():
        for field in model._meta.concrete_fields:
            is_part = field.name in history.OWNERS and isinstance(row, field.related_model or ())
            # A community's history would drown in its members'.
            if is_part and not (field.name == "community" and hasattr(model, "member")):
                found |= _in_view(model, scope) & Q(**{f"additional_data__{field.name}": row.pk})
    return LogEntry.objects.filter(found).select_related("content_type").order_by("-pk")


def _in_view(model: type[Model], scope: Scope) -> Q:
    of_model = Q(content_type=ContentType.objects.get_for_model(model))
    if scope.sees_all:
        return of_model
    visible = Q(object_id__in=scope.all(model).values("pk"))
    if scope.can_see(model) and scope.member_id is None:
        # Rows that have been deleted since.
        visible |= Q(additional_data__community__in=list(scope.community_ids or ()))
    return of_model & visible


def _forget(
    member: Member, name: str, user_id: int | None, email: str, point_ids: list[int], **_signal: Any
) -> None:
    def about(label: str, keys: list[Any]) -> Q:
        return Q(content_type=ContentType.objects.get_for_model(apps.get_model(label)), object_id__in=keys)

    entries = Q(additional_data__member=member.pk) | about("members.Member", [member.pk])
    entries |= about("meteringpoints.MeteringPoint", point_ids) | about("members.User", [user_id])
    LogEntry.objects.filter(entries).delete()
    if user_id:
        LogEntry.objects.filter(Q(actor=user_id) | Q(actor_email=email)).update(actor_email=None)
    finished = Job.objects.exclude(state__in=Job.UNFINISHED).only("result", "error")
    naming = [job.pk for job in finished.iterator() if name in f"{job.result} {job.error}"]
    Job.objects.filter(pk__in=naming).update(result={}, error="")
