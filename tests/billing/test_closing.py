from datetime import date
from decimal import Decimal as D

import pytest
from django.db import IntegrityError, connection, transaction
from django.test.utils import CaptureQueriesContext

from accounts import ledger
from accounts.models import Entry
from billing.verification import verify
from core.days import Period
from core.errors import Refused
from invoices.models import Document
from meteringpoints.readings import Code
from tariffs.models import Extra
from tests import factories as f
from tests.accounts.test_ledger import top_up
from tests.billing.club import DAY, NOON, Club, balance, blocked, documents, lines
from tests.energy import day_series, deliver, store

pytestmark = pytest.mark.django_db


def test_the_published_sample_invoice():
    """5.381 kWh bought and 116.982 sold at 16.691 ct, with the 1 ct fund."""
    club = Club(buy={"price_ct": D("16.691")}, sell={"price_ct": D("16.691")})
    for sheet in (club.buy, club.sell):
        Extra.objects.create(sheet=sheet, name="Gemeinschaftskonto", price_ct=1)
    own_house = f.ConsumerFactory(member=club.producer.member, **club.span)
    deliver(club.producer.point, DAY, {NOON: "116.982"})
    deliver(own_house.point, DAY, {NOON: "5.381"})
    deliver(club.consumer.point, DAY, {NOON: "111.601"})
    club.close()

    [invoice] = documents(own_house)
    assert sorted(line.amount_eur for line in invoice.statement.invoice.lines) == [
        D(amount) for amount in ("0.05", "0.05", "0.90", "1.17", "1.17")
    ]
    assert (invoice.statement.credit.gross_eur, invoice.vat_eur) == (D("19.53"), D("0.42"))
    assert (invoice.total_eur, balance(own_house)) == (D("-15.77"), D("15.77"))


def test_quantities_are_summed_before_rounding_and_halves_round_up():
    club = Club(last_day=date(2024, 4, 11), vat="exempt", buy={"reserve": "blocked"})
    club.share("0.1247")
    club.share("0.1248", date(2024, 4, 11))
    club.close()
    statement = documents(club.consumer)[0].statement
    assert lines(statement.invoice) == [
        ("energy", D("0.250"), 10, D("0.03")),
        ("service_fee", D("0.250"), D("1.2"), 0),
    ]
    assert (balance(club.consumer), blocked(club.consumer)) == (D("-0.03"), D("0.01"))


def test_a_new_price_starts_a_line_but_a_new_sheet_at_the_same_price_does_not():
    club = Club(last_day=date(2024, 4, 12), buy={"last_day": DAY})
    f.SheetFactory(first_day=date(2024, 4, 11), last_day=date(2024, 4, 11), price_ct=12)
    f.SheetFactory(first_day=date(2024, 4, 12))
    for day in club.consumer.period:
        club.share(10, day)
    club.close()
    assert lines(documents(club.consumer)[0].statement.invoice) == [
        ("energy", 20, 10, 2),
        ("energy", 10, 12, D("1.20")),
        ("service_fee", 30, 1, D("0.30")),
    ]


def test_every_account_of_the_community_ends_on_the_invoices_cents():
    club = Club()
    club.share("1.234567")
    club.close()
    # 1.235 kWh: energy 0.12, two service fees of 0.01, and VAT of 0.03 and 0.00.
    assert [club.books(kind) for kind in ("sales", "purchases", "service_fees", "vat")] == [
        D(amount) for amount in ("0.12", "-0.12", "0.02", "0.03")
    ]


def test_a_monthly_sheet_posts_at_the_close():
    club = Club(buy={"payment": "monthly"})
    club.share(100)
    club.settle()
    assert (balance(club.consumer), balance(club.producer)) == (0, D("8.8"))
    club.close()
    assert balance(club.consumer) == D("-13.2")


@pytest.mark.parametrize(("was", "now"), [("monthly", "daily"), ("daily", "monthly")])
def test_an_invoiced_day_stands_on_the_account_once_when_its_payment_is_switched(was, now):
    club = Club(buy={"payment": was})
    club.share(100)
    club.close()
    club.buy.payment = now
    club.buy.save()
    club.settle()
    assert balance(club.consumer) == D("-13.2")
    assert (club.close().issued, balance(club.consumer)) == ([], D("-13.2"))


def test_new_data_for_an_invoiced_monthly_day_posts_the_difference():
    club = Club(buy={"payment": "monthly"})
    club.share(100)
    club.close()
    club.share(50)
    club.settle()
    assert balance(club.consumer) == D("-6.6")


@pytest.mark.parametrize(
    ("ours", "theirs", "warnings"),
    [("ATU13585627", "ATU99999911", 0), ("", "ATU99999911", 1), ("ATU13585627", "", 1)],
)
@pytest.mark.usefixtures("english")
def test_a_reverse_charge_credit_without_both_uids_is_warned_of(ours, theirs, warnings):
    club = Club(vat="exempt", uid=ours)
    club.producer.member.uid = theirs
    club.producer.member.save()
    club.producer.point.tax_statuses.create(first_day=club.producer.first_day, status="business")
    club.share(100)
    assert ["both UIDs" in warning for warning in club.close().warnings] == [True] * warnings


def test_the_document_shows_the_accounts_month():
    club = Club()
    ledger.post([top_up("paid later", {club.consumer.member: 50_000_000})])
    club.share(100)
    club.close()
    account = documents(club.consumer)[0].account
    assert [movement.amount_eur for movement in account.movements] == [D("-13.20")]
    assert (account.opening_eur, account.closing_eur, account.balance_eur) == (0, D("-13.20"), D("36.80"))


def test_closing_again_and_a_dry_run_change_nothing():
    club = Club()
    club.share("1.234567")
    assert len(club.close(dry_run=True).issued) == 2
    assert not Document.objects.exists()
    assert not Entry.objects.exists()

    club.close()
    entries = Entry.objects.count()
    assert (club.close().issued, Entry.objects.count()) == ([], entries)


def test_a_month_that_is_not_over_is_refused(english):
    with pytest.raises(Refused, match="2024-04 is not over"):
        Club().close(today=date(2024, 4, 30))


class TestHoldingBack:
    def operator_club(self, bought=100, sold=100):
        club = Club(allocation="operator")
        deliver(club.consumer.point, DAY, {NOON: 100}, shared={NOON: bought}, community=club.community)
        deliver(club.producer.point, DAY, {NOON: 100}, shared={NOON: sold}, community=club.community)
        return club

    def test_a_member_without_data_waits_alone_even_if_findings_are_accepted(self, teilstrom):
        club = self.operator_club()
        late = f.ConsumerFactory(**club.span)
        outcome = teilstrom("close_month", "2024-04", "--no-pdfs", "--accept-findings", "ok")
        assert outcome.status == 1
        assert f"member {late.member}, {late.point}, 2024-04-10: values are missing" in outcome.err
        assert [len(documents(each)) for each in (club.consumer, club.producer, late)] == [1, 1, 0]

    def test_a_day_for_which_nothing_came_is_not_read_as_zero(self):
        club = Club(last_day=date(2024, 4, 11))
        club.share(1)
        closed = club.close()
        assert closed.issued == []
        assert {(wait.cause, wait.days) for wait in closed.held} == {("missing", (date(2024, 4, 11),))}

    def test_a_mismatch_holds_back_everybody_until_it_is_accepted(self):
        club = self.operator_club(bought=90)
        assert club.close().issued == []
        closed = club.close(accept_reason="confirmed by the grid operator")
        assert (len(closed.issued), closed.held) == (2, [])
        assert club.books("sales") + club.books("purchases") == -1


class TestNumbers:
    def test_run_without_gaps_per_community_and_year_of_issue(self):
        club = Club(date(2024, 4, 30), date(2024, 5, 1), code="nord")
        other = Club(code="sued")
        other.share(1)
        for day in club.consumer.period:
            club.share(1, day)
        club.close(dry_run=True, today=date(2024, 12, 31))
        club.close(today=date(2024, 12, 31))
        other.close(today=date(2024, 12, 31))
        club.close(Period.month_of(date(2024, 5, 1)), today=date(2025, 1, 1))
        assert list(Document.objects.order_by("pk").values_list("number", flat=True)) == [
            "NORD-2024-00001", "NORD-2024-00002", "SUED-2024-00001", "SUED-2024-00002",
            "NORD-2025-00001", "NORD-2025-00002",
        ]  # fmt: skip

    def test_an_issued_document_cannot_be_changed(self):
        club = Club()
        club.share(1)
        club.close()
        with pytest.raises(IntegrityError, match="append-only"), transaction.atomic():
            Document.objects.update(total_ueur=0)


def test_the_number_of_queries_is_flat_from_10_to_100_members():
    def queries(members):
        with transaction.atomic():
            club = Club(last_day=date(2024, 4, 11))
            more = [
                (f.ProducerFactory if serial % 4 == 0 else f.ConsumerFactory)(**club.span)
                for serial in range(members - 2)
            ]
            points = [each.point for each in (club.consumer, club.producer, *more)]
            counts = []
            for step in (
                lambda: store(day_series(point, DAY, Code.MEASURED, "0.1234") for point in points),
                lambda: store(day_series(point, date(2024, 4, 11), Code.MEASURED, "0.1") for point in points),
                club.settle,
                club.close,
                verify,
            ):
                with CaptureQueriesContext(connection) as captured:
                    step()
                counts.append(len(captured))
            assert Document.objects.count() == members
            transaction.set_rollback(True)
        return counts

    assert queries(10) == queries(100)
