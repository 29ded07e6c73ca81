"""Brings the ledger and the fee documents to what the schedule says, up to a day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.db.models import Count, F, Sum
from django.db.models.functions import TruncMonth
from django.utils import translation
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from accounts import ledger
from accounts.models import Entry
from billing.amounts import Legs, book_statement
from billing.fees.schedule import Item, Reason, Schedule, Stay
from billing.models import DayCharge, FeeCharge
from core.bulk import insert_objects
from core.days import Period
from core.errors import Refused
from core.units import MILLION, plain, to_millionths
from invoices.content import Kind, Statement
from invoices.issuing import Draft, issue
from invoices.lines import Usage, statement_of
from invoices.mailing import withhold_documents
from invoices.models import Document
from members.models import Community, Member, VatStatus
from members.vat import vat_timelines
from meteringpoints.models import MeteringPoint, Participation
from tariffs import charges
from tariffs.models import FeeRule, Rate
from tariffs.rates import Rates


class Key(NamedTuple):
    community_id: int
    day: date
    member_id: int
    point: str


class Charged(NamedTuple):
    issued: list[Document]
    problems: list[str]  # why some fees are held back


@transaction.atomic
def charge_fees(on: date, *, today: date, no_mail: bool = False) -> Charged:
    """Post each fee and credit due up to `on`. One that has changed since it was charged is corrected."""
    if on.year > today.year + 1:
        # A slip in the year would issue documents for decades, and none can be withdrawn.
        raise Refused(_("Fees can be charged up to the end of next year, not up to %(day)s.") % {"day": on})
    ledger.lock()
    due, untaxable = _statements(on)
    # The communities that share a fee charge it together, so that the member never pays more than all of it.
    held = {key[1:] for key in untaxable}
    rows = FeeCharge.objects.filter(day__lte=on).annotate(number=F("point__number"))
    charged = {Key(row.community_id, row.day, row.member_id, row.number): row for row in rows}
    batches: dict[tuple[int, Period], dict[Key, Statement]] = defaultdict(dict)
    for key in sorted(due.keys() | charged.keys()):
        if key[1:] in held:
            continue
        statement = due.get(key, Statement())
        if key not in charged or charged[key].total_ueur != to_millionths(statement.total_eur):
            batches[key.community_id, Period.month_of(key.day)][key] = statement
    issued = [
        document
        for (community_id, month), statements in batches.items()
        for document in _charge(Community.objects.get(pk=community_id), month, statements, charged, today)
    ]
    if no_mail:
        withhold_documents(Document.objects.filter(pk__in=[document.pk for document in issued]))
    return Charged(issued, _without_vat_status(untaxable))


def _without_vat_status(keys: set[Key]) -> list[str]:
    first_days = {key.community_id: key.day for key in sorted(keys, reverse=True)}
    return [
        _("%(community)s has no VAT status for %(day)s.")
        % {"community": each.code, "day": first_days[each.pk]}
        for each in Community.objects.filter(pk__in=first_days).order_by("code")
    ]


@translation.override("de")
def _charge(
    community: Community,
    month: Period,
    statements: dict[Key, Statement],
    charged: Mapping[Key, FeeCharge],
    today: date,
) -> list[Document]:
    members = Member.objects.in_bulk({key.member_id for key in statements})
    points = MeteringPoint.objects.in_bulk({key.point for key in statements}, field_name="number")
    dues, drafts = [], []
    for key, statement in statements.items():
        legs = Legs(community.pk)
        point_id = points[key.point].pk  # its number may be put right later
        legs.add(book_statement(statement), key.member_id, point_id)
        cause = f"fee:{community.pk}:{key.day}:{key.member_id}:{point_id}"
        dues.append(ledger.Due(cause, Entry.Kind.FEE, key.day, legs, community.pk))
        previous = _standing(charged[key].document) if key in charged else None
        reason = _("The membership fee has been put right.") if previous else ""
        kind = Kind.FEE_CORRECTION if previous else Kind.FEE
        drafts.append(
            Draft(members[key.member_id], kind, _rest_of_year(key.day), statement, (), previous, reason)
        )
    ledger.post(dues)
    documents = issue(community, month, drafts, today=today)
    FeeCharge.objects.filter(pk__in=[charged[key].pk for key in statements if key in charged]).delete()
    insert_objects(
        [
            FeeCharge(
                community=community,
                member_id=key.member_id,
                point=points[key.point],
                day=key.day,
                total_ueur=to_millionths(statement.total_eur),
                document=document,
            )
            for (key, statement), document in zip(statements.items(), documents, strict=True)
        ]
    )
    return documents


def _standing(document: Document) -> Document:
    """Staff may have cancelled and reissued it since."""
    while successor := Document.objects.filter(previous=document).first():
        document = successor
    return document


def _rest_of_year(day: date) -> Period:
    return Period(day, date(day.year + 1, 1, 1))


def _statements(on: date) -> tuple[dict[Key, Statement], set[Key]]:
    """Also returns the fees that cannot be worked out for lack of a VAT status."""
    rates, vat, untaxable = Rates(), vat_timelines(), set()
    usages: dict[Key, list[Usage]] = defaultdict(list)
    for member_id, item in _items(on):
        key = Key(item.community_id, item.day, member_id, item.point)
        tax, vat_percent = charges.Tax.OUTSIDE, Decimal(0)
        if item.taxable:
            if (status := vat[item.community_id].on(item.day)) is None:
                untaxable.add(key)
                continue
            tax = charges.Tax.STANDARD if status == VatStatus.Status.LIABLE else charges.Tax.EXEMPT
        if tax is charges.Tax.STANDARD:
            vat_percent = rates.on(Rate.Kind.VAT_PERCENT, item.day)
        charge = charges.Charge(
            charges.Kind.MEMBERSHIP_FEE, plain(item.amount_eur * 100), tax, vat_percent, _describe(item)
        )
        usage = Usage(item.point, charge, item.day, _rest_of_year(item.day).last_day, MILLION)
        usages[key].append(usage)
    return {key: statement_of(its_usages) for key, its_usages in usages.items()}, untaxable


def _items(on: date) -> Iterator[tuple[int, Item]]:
    rules = list(FeeRule.objects.all())
    stays: dict[int, list[Stay]] = defaultdict(list)
    participations = Participation.objects.filter(first_day__lte=on).values_list(
        "member", "point__number", "community", "community__kind", "first_day", "last_day"
    )
    for member_id, point, community_id, kind, first_day, last_day in participations if rules else ():
        stays[member_id].append(
            Stay(point, community_id, kind == Community.Kind.BEG, Period.inclusive(first_day, last_day))
        )
    volumes = _volumes(rules, on)
    for member_id, its_stays in stays.items():
        for item in Schedule(its_stays, rules, volumes[member_id]).items(on):
            yield member_id, item


def _volumes(rules: list[FeeRule], on: date) -> dict[int, dict[tuple[str, date], int]]:
    volumes: dict[int, dict[tuple[str, date], int]] = defaultdict(dict)
    if any(rule.credit_under_kwh is not None or rule.surcharge_above_kwh is not None for rule in rules):
        months = (
            DayCharge.objects.filter(
                community__kind=Community.Kind.BEG, state__in=DayCharge.BILLABLE, day__lt=date(on.year, 1, 1)
            )
            .values_list("member", "point__number", TruncMonth("day"))
            .annotate(Count("day", distinct=True), Sum("shared_ukwh"))
        )
        for member_id, point, month, days, shared_ukwh in months:
            if days == len(Period.month_of(month)):
                volumes[member_id][point, month] = shared_ukwh
    return volumes


@translation.override("de")
def _describe(item: Item) -> str:
    text = {
        Reason.FEE: _("Membership fee %(year)d"),
        Reason.SHARED_ANEW: _("Part of the membership fee %(year)d passed on to your other community"),
        Reason.FIRST_YEAR: ngettext(
            "Credit for %(months)d month of %(last)d before your first full month",
            "Credit for %(months)d months of %(last)d before your first full month",
            item.months,
        ),
        Reason.LOW_VOLUME: ngettext(
            "Credit for %(months)d month of %(last)d with little energy",
            "Credit for %(months)d months of %(last)d with little energy",
            item.months,
        ),
        Reason.HIGH_VOLUME: ngettext(
            "Surcharge for %(months)d month of %(last)d with much energy",
            "Surcharge for %(months)d months of %(last)d with much energy",
            item.months,
        ),
    }[item.reason] % {"year": item.day.year, "last": item.day.year - 1, "months": item.months}
    if item.sharers > 1 and item.reason is not Reason.SHARED_ANEW:
        return _("%(text)s (share of one of %(count)d communities)") % {"text": text, "count": item.sharers}
    return text
