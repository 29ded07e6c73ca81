"""All that is held about one member, as a zip. Columns are named one by one, so nothing slips in."""

import json
from collections.abc import Iterator
from datetime import date
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import F, QuerySet
from django.utils import translation
from django.utils.text import get_valid_filename
from django.utils.translation import gettext as _

from accounts.models import Posting
from allocation.models import Finding
from billing.models import DayCharge, ErasureRequest
from billing.privacy import quarterhours
from billing.wishes import entered_by_staff
from core import filestore, output
from core.units import from_millionths
from eda.privacy import files_of
from invoices.files import pdf_of
from members.models import Member, User
from membership.models import Application
from meteringpoints.models import MeteringPoint

_UNITS = {"_ueur": "_eur", "_ukwh": "_kwh"}


@translation.override("de")
def write_download(member: Member, file: IO[bytes], *, today: date) -> None:
    with ZipFile(file, "w", ZIP_DEFLATED) as archive:
        archive.writestr("LIESMICH.txt", _read_me())
        records = json.dumps(_records(member), cls=DjangoJSONEncoder, ensure_ascii=False, indent=1)
        archive.writestr("daten.json", records)
        for name, rows in _tables(member):
            if rows:
                archive.writestr(name, output.render(list(rows[0]), rows, "csv"))
        for name, rows in quarterhours.tables(member, today):
            archive.writestr(f"viertelstunden/{name}.csv", output.render(list(rows[0]), rows, "csv"))
        for document in member.documents.order_by("pk"):
            archive.writestr(f"belege/{document.file_name}", pdf_of(document))
        for name, content in files_of(member):
            archive.writestr(f"netzbetreiber/{name}", content)
        for sha256, name in _attachments(member).items():
            archive.writestr(f"anhaenge/{sha256[:8]}-{get_valid_filename(name)}", filestore.read(sha256))


def _attachments(member: Member) -> dict[str, str]:
    """Names by SHA-256 of what was mailed besides documents, such as the declaration of membership."""
    documents = set(member.documents.values_list("file__sha256", flat=True))
    mailed = member.mails.filter(is_secret=False).values_list("attachments", flat=True)
    return {sha256: name for files in mailed for name, sha256 in files if sha256 not in documents}


def _read_me() -> str:
    return _(
        "daten.json holds your details, consents, applications, metering points, gifts and mails.\n"
        "buchungen.csv lists the postings on your account; positive is your credit.\n"
        "tage.csv has the energy and amount of each day, and belege.csv lists your documents.\n"
        "The folder viertelstunden has your meter values, and belege has your documents as PDF.\n"
        "The tables are in UTF-8, with commas between the columns and a point before the decimals.\n"
    )


def _records(member: Member) -> dict[str, Any]:
    points = MeteringPoint.objects.filter(pk__in=member.participations.values("point"))
    about = "point__number community__name"
    span = "first_day last_day"
    return {
        "member": _rows(
            Member.objects.filter(pk=member.pk),
            "number name company first_name last_name born_on street postcode town email phone uid "
            "register_number iban account_holder by_post left_on",
        )[0],
        "log_in": _rows(User.objects.filter(members=member), "email created_at last_login"),
        "application": _rows(
            Application.objects.filter(member=member), "form top_up_eur submitted_at confirmed_at"
        ),
        "consents": _rows(member.consents.all(), "kind version sentence given_at revoked_at"),
        "enrolments": _rows(member.enrolments.all(), f"{about} package status form created_at admitted_on"),
        "grid_requests": _rows(
            member.grid_requests.all(), f"{about} kind cause state wanted_day confirmed_day consent_id"
        ),
        "eda_conversations": _rows(
            member.conversations.all(), f"{about} process state {span} codes consent_id started_at"
        ),
        "metering_points": _rows(points, "number direction site rid plant capacity_kw full_feed_in"),
        "participations": _rows(
            member.participations.all(),
            f"{about} tariff__name factor static_share_percent notice_months {span}",
        ),
        "tax_statuses": _tax_statuses(member),
        "findings": _rows(Finding.objects.filter(member=member), f"{about} day kind quarter_hours"),
        "gift_wishes": _rows(member.gift_wishes.all(), f"producer__number recipient {span}"),
        "gifts": _rows(entered_by_staff(member), f"producer__number recipients__point__number {span}"),
        "mandates": _rows(
            member.mandates.all(),
            "reference iban holder address text signed_at top_up_ueur last_collected_on ended_at end",
        ),
        "payout_requests": _rows(member.payout_requests.all(), "amount_ueur state requested_at closed_at"),
        "bank_lines": _rows(
            member.bank_lines.all(),
            "day amount_ueur partner_name partner_iban text reference end_to_end_id mandate_id return_reason",
        ),
        "payouts_and_debits": _rows(
            member.batch_items.all(), "purpose state batch__due_on name iban amount_ueur end_to_end_id note"
        ),
        "low_credit": _rows(
            member.credit_episodes.all(), "state reminded_on suspended_on ended_on left_ueur daily_cost_ueur"
        ),
        "erasure_request": _rows(ErasureRequest.objects.filter(member=member), "requested_at"),
        "mails": _rows(member.mails.filter(is_secret=False), "to subject body status created_at sent_at")
        + _rows(member.mails.filter(is_secret=True), "to subject status created_at sent_at"),
    }


def _tax_statuses(member: Member) -> list[dict[str, Any]]:
    """Only those that began on the member's own days: the others describe another holder."""
    own = member.participations.filter(point__tax_statuses__first_day__gte=F("first_day"))
    rows = own.values_list(
        "point__number", "point__tax_statuses__first_day", "point__tax_statuses__status", "last_day"
    )
    found = {(point, day, status) for point, day, status, last_day in rows if day <= (last_day or day)}
    return [dict(zip(("point_number", "first_day", "status"), row, strict=True)) for row in sorted(found)]


def _tables(member: Member) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    postings = Posting.objects.filter(account__member=member)
    columns = "day account__kind entry__kind entry__text point__number amount_ueur"
    yield "buchungen.csv", _rows(postings, columns, order="day")
    columns = "day point__number community__name state measured_ukwh shared_ukwh gifted_ukwh amount_ueur"
    yield "tage.csv", _rows(DayCharge.objects.filter(member=member), columns, order="day")
    columns = "number kind community__name month issued_on total_ueur vat_ueur"
    yield "belege.csv", _rows(member.documents.all(), columns)


def _rows(rows: QuerySet, columns: str, order: str = "pk") -> list[dict[str, Any]]:
    found = rows.order_by(order, "pk").values(*columns.split())
    return [dict(_readable(name, value) for name, value in row.items()) for row in found]


def _readable(name: str, value: Any) -> tuple[str, Any]:
    if unit := _UNITS.get(name[-5:]):
        return name[:-5] + unit, None if value is None else from_millionths(value)
    return name.replace("__", "_"), value
