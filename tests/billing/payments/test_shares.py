"""Payouts to communities and the IT provider.

100 kWh cost a liable club's consumer 13.20 EUR and bring its producer 8.80. Of the 4.40 between them,
2.40 are the provider's two fees with their VAT, and 2.00 the VAT on the energy.
"""

from datetime import date, timedelta
from decimal import Decimal

import pytest
from django.db.models import Sum

from accounts.manual import post_manually
from accounts.models import Account
from banking import transit
from banking.models import BankLine
from banking.statements.assigning import assign
from billing.payments.batches import draft_payouts
from billing.pool import pool_of
from billing.verification import verify
from core.units import from_millionths
from members.models import Member
from meteringpoints.models import TaxStatus
from tests import factories as f
from tests.banking.money import OTHER_IBAN, top_up
from tests.banking.sepa import Bank
from tests.banking.statementfiles import STRANGER, held_by
from tests.billing.club import DAY, TODAY, Club
from tests.billing.payments.people import collected, configure, outcome, released, saver, sign

PROVIDER = "provider"


@pytest.fixture(autouse=True)
def provider(operator):
    configure(provider_name="IT Muster", provider_iban=STRANGER)


def invoiced(paid_in, **fields):
    club = Club(iban=OTHER_IBAN, **fields)
    top_up(club.consumer.member, paid_in)
    club.share(100)
    club.close()
    return club


def due(day=TODAY):
    """By party, what would be paid."""
    drafted = draft_payouts(today=day)
    if drafted.batch:
        transit.cancel(drafted.batch, today=day)
    return {party: str(eur.quantize(Decimal("0.01"))) for party, eur in amounts(drafted.items).items()}


def amounts(items):
    return outcome(item for item in items if item.state != "left_out")


def pay_all():
    """Afterwards the bank must still hold all that is the members'."""
    bank, batch = Bank(), released(draft_payouts(today=TODAY), TODAY)
    bank.books(batch.due_on, f"{-held_by('in_transit'):.2f}", batch=f"{batch}-TRF", items=[])
    members = Account.objects.filter(kind__in=["member", "pool"], balance_ueur__gt=0)
    assert bank.balance >= from_millionths(members.aggregate(total=Sum("balance_ueur"))["total"])
    assert due() == {}


def test_only_closed_months_count():
    club = Club(iban=OTHER_IBAN)
    top_up(club.consumer.member, 50)
    club.share(100)
    club.settle()
    assert due() == {}
    club.close()
    assert due() == {club.community: "2.00", PROVIDER: "2.40"}


def test_the_provider_gets_its_fee_with_vat_from_liable_and_exempt_clubs_alike():
    liable, _exempt = invoiced(50, buy={"reserve": "pool"}), invoiced(50, vat="exempt")
    assert due() == {liable.community: "2.00", PROVIDER: "4.80"}
    pay_all()
    # The VAT on the fees is the club's input tax, so only that on the energy is left to pay.
    assert [held_by(kind) for kind in ("service_fees", "vat", "pool", "in_transit")] == [0, 2, 2, 0]


def test_a_cancelled_batch_gives_the_vat_back_too():
    club = invoiced(50)
    transit.cancel(released(draft_payouts(today=TODAY), TODAY), today=TODAY)
    assert (due(), verify()) == ({club.community: "2.00", PROVIDER: "2.40"}, [])


def test_a_correction_is_paid_by_its_difference():
    club = invoiced(50)
    pay_all()
    club.share(150)
    club.close()
    assert due() == {club.community: "1.00", PROVIDER: "1.20"}


@pytest.mark.parametrize(
    ("paid_in", "own", "fees"),
    [("13.20", "2.00", "2.40"), ("12.70", "1.50", "2.40"), ("10.00", None, "1.20"), ("8.80", None, None)],
)
def test_what_a_member_owes_is_held_back_from_their_club_first_and_then_from_the_provider(paid_in, own, fees):
    saver(1000)
    club = invoiced(paid_in)
    assert (due().get(club.community), due().get(PROVIDER)) == (own, fees)
    if fees:
        pay_all()
    top_up(club.consumer.member, Decimal("13.20") - Decimal(paid_in))
    assert sum(map(Decimal, due().values())) == Decimal("13.20") - Decimal(paid_in)


def test_the_draft_says_what_is_held_back():
    club = invoiced(10)
    notes = {item.community or PROVIDER: item.note for item in draft_payouts(today=TODAY).items}
    assert (notes[club.community][:4], notes[PROVIDER][:4]) == ("2,00", "1,20")
    assert "aus dem Guthaben der Mitglieder" in notes[PROVIDER]


def test_another_club_bears_a_debt_only_where_the_debtors_own_has_nothing_left():
    sound, troubled = invoiced(50), invoiced(10)
    assert due() == {sound.community: "2.00", PROVIDER: "3.60"}
    top_up(troubled.consumer.member, "-3.40")
    # 6.60 are owed, which is 2.20 more than the troubled club has earned.
    assert due() == {PROVIDER: "2.20"}
    pay_all()


def test_a_debt_that_is_written_off_is_not_made_good_out_of_other_members_credit():
    club = invoiced(10)
    post_manually(
        club.consumer.member,
        Decimal("3.20"),
        funds_of=club.community,
        day=DAY,
        reason="-",
        user=None,
        key="k",
    )
    assert due() == {PROVIDER: "1.20"}


def test_a_debt_that_arises_after_the_draft_lowers_it():
    club = invoiced("13.20")
    drafted = draft_payouts(today=TODAY)
    top_up(club.consumer.member, "-3.20")
    assert amounts(released(drafted, TODAY).items.all()) == {PROVIDER: Decimal("1.20")}
    assert (held_by("service_fees"), held_by("vat"), verify()) == (1, Decimal("2.20"), [])


def test_money_from_a_debit_waits_until_it_can_no_longer_be_reclaimed():
    club = invoiced(0)
    member = club.consumer.member
    Member.objects.filter(pk=member.pk).update(iban=OTHER_IBAN, email="m@example.org")
    member.refresh_from_db()
    sign(member, 50)
    batch = collected()
    Bank().books(batch.due_on, "50", batch=f"{batch}-FRST", items=[])
    assert due(batch.due_on + timedelta(days=56)) == {}
    assert due(batch.due_on + timedelta(days=57)) == {club.community: "2.00", PROVIDER: "2.40"}


def test_bank_charges_are_borne_by_the_shares_until_the_operator_has_paid_them_in():
    club, bank = invoiced(50), Bank()
    bank.books(date(2024, 6, 28), "-1.50", text="Kontoführung")
    assert due() == {club.community: "0.50", PROVIDER: "2.40"}
    assign(BankLine.objects.get(), Account.Kind.BANK_CHARGES, user=None, today=TODAY)
    assert due() == {club.community: "0.50", PROVIDER: "2.40"}
    bank.books(date(2024, 7, 1), "1.50", iban=STRANGER)
    assign(BankLine.objects.get(state="waiting"), Account.Kind.FUNDS, user=None, today=TODAY)
    assert due() == {club.community: "2.00", PROVIDER: "2.40"}


@pytest.mark.parametrize(("status", "own", "surplus"), [("business", "2.00", "0"), ("farmer", None, "0.70")])
def test_the_pool_bears_the_tax_that_an_exempt_club_cannot_deduct(status, own, surplus):
    """The club needs 20 % of 10 EUR for the tax office. A farmer's 13 % have gone to the farmer."""
    club = Club(iban=OTHER_IBAN, vat="exempt", buy={"reserve": "pool"})
    TaxStatus.objects.create(point=club.producer.point, first_day=f.LONG_AGO, status=status)
    Member.objects.update(uid="ATU13585627")
    top_up(club.consumer.member, 50)
    club.share(100)
    club.close()
    assert (due().get(club.community), due()[PROVIDER]) == (own, "2.40")
    assert pool_of(club.community).surplus_eur == Decimal(surplus)
