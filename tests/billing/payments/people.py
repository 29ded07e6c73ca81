"""Members with money, and the steps that most of these tests take."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

from accounts.models import Account
from banking.mandates import sign_mandate
from banking.models import BankSettings, Batch, Mandate
from billing.payments import batches
from core import filestore
from core.days import VIENNA
from members.models import Member
from tests import factories as f
from tests.banking.money import OTHER_IBAN, top_up
from tests.banking.statementfiles import held_by
from tests.billing.club import DAY, Club

MONDAY = date(2024, 4, 15)


def after(days):
    return MONDAY + timedelta(days=days)


def noon(day):
    return datetime.combine(day, time(12), VIENNA)


def configure(**fields):
    BankSettings.objects.update(**fields)


def saver(eur, **fields):
    member = f.MemberFactory(**{"iban": OTHER_IBAN, "email": "m@example.org", **fields})
    top_up(member, eur)
    return member


def consumer(eur, mandate=None):
    """Costs 1.32 EUR a day, and has `eur` left after one such day."""
    club = Club(last_day=None)
    member = club.consumer.member
    Member.objects.filter(pk=member.pk).update(iban=OTHER_IBAN, email="m@example.org")
    member.refresh_from_db()
    top_up(member, Decimal(eur) + Decimal("1.32"))
    club.share(10)
    club.settle()
    if mandate:
        sign(member, mandate)
    return member


def sign(member, eur):
    mandate = sign_mandate(member, Decimal(eur))
    Mandate.objects.filter(pk=mandate.pk).update(signed_at=noon(DAY))


def credit(member):
    return held_by(Account.Kind.MEMBER, member=member)


def released(drafted, day=MONDAY):
    batches.release(drafted.batch, now=noon(day))
    return drafted.batch


def paid(*members, day=MONDAY):
    return released(batches.draft_payouts(today=day, members=members), day)


def collected(day=MONDAY):
    return released(batches.draft_debits(today=day), day)


def outcome(items):
    """By party, the amount or else why it was left out."""
    return {
        item.member or item.community or "provider": item.note
        if item.state == "left_out"
        else Decimal(item.amount_ueur).scaleb(-6)
        for item in items
    }


def mails(member):
    return [mail.key.partition(":")[0] for mail in member.mails.order_by("pk")]


def payout_under_way(member):
    """Only its rows, for tests of who may see them."""
    name, days = f"TS240415{member.pk:06}", dict.fromkeys(("drafted_on", "released_on", "due_on"), MONDAY)
    batch = Batch.objects.create(
        kind="payouts", state="released", message_id=name, sha256=filestore.store(b"<Document/>"), **days
    )
    return batch.items.create(
        member=member, purpose="request", state="under_way", amount_ueur=10_000, end_to_end_id=f"{name}-00001"
    )


def low_credit(member):
    return member.credit_episodes.create(
        state="suspension_due", reminded_on=MONDAY, left_ueur=0, daily_cost_ueur=1
    )
